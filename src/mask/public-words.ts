import { isPlainWord } from '../meaning/secrets/names.ts';

/** Keys under which a value names something that is no secret. */
const NAMING_KEY =
  /(?:^|[a-z](?=[A-Z])|[._/-])(?:names?|namespace|hosts?|hostname|domain|server|service|image|repository|chart|app|instance|component|path|dir|file|url|uri|endpoint)$/i;
const SETTING_WORDS = new Set(
  'debug info warn warning error trace production staging development test default enabled disabled none auto always never http https json text localhost'.split(
    ' ',
  ),
);
const MOST_PARTS = 6;

/**
 * Knows the words that stand in the clear as a name, host, image or path. A Secret may hold such a word too, but
 * hiding it everywhere would protect nothing, and would tell a reader what the Secret holds.
 */
export class PublicWords {
  private readonly unread = new Set<string>();
  private readonly words = new Set(SETTING_WORDS);

  /** Takes a value that stands under a naming key. */
  seeValue(text: string): void {
    if (text.length < 300) this.seeName(text);
  }

  seeName(text: string): void {
    this.unread.add(text);
  }

  has(secret: string): boolean {
    if (!isPlainWord(secret)) return false;
    // Few runs have such a secret, so names are split only now.
    for (const text of this.unread) this.read(text);
    this.unread.clear();
    return this.words.has(secret);
  }

  private read(text: string): void {
    // A URL may hold the secret itself, before its `@` or in its query.
    const [address = ''] = text.replace(/:\/\/[^/]*@/, '://').split(/[?;\s]/);
    for (const name of address.match(/[\w.-]+/g) ?? []) {
      const parts = name.split(/(?=[._-])/);
      for (const from of parts.keys()) {
        for (let count = 1; count <= MOST_PARTS && from + count <= parts.length; count++) {
          this.words.add(
            parts
              .slice(from, from + count)
              .join('')
              .replace(/^[._-]/, ''),
          );
        }
      }
    }
  }
}

export function isNamingKey(key: string): boolean {
  return NAMING_KEY.test(key);
}
