/** An escape, a class, the opening of a group, a repeat, or any other character. */
const TOKEN = /\\.|\[(?:\\.|[^\]\\])*\]|\((?:\?(?:<?[=!]|<\w+>|[a-z-]*:))?|(?:[*+?]|\{\d+(?:,\d*)?\})\??|./gs;

/** How many ways a regular expression can try at one place in a text: `ways * length ** repeats`. */
interface Cost {
  ways: number;
  repeats: number;
}

/** Punctuation that stands for itself, such as `-` or `\.`. */
const SEPARATOR = /^(?:[-_/:,;@= ]|\\[-_/:,;@=.+])$/;
const CLASS = /^(?:\[.*\]|\\[dw])$/s;
/** The brackets, the separator, the class and its repeat. */
const GROUP_TOKENS = 5;

/**
 * The longest text over which a regular expression takes no more than so many steps. Undefined if there is no
 * simple bound: a back-reference, or most repeated groups, can take a time that doubles with each character.
 */
export function longestWithin(steps: number, source: string): number | undefined {
  const tokens = withSeparatedGroupsAsOne(source.match(TOKEN) ?? []);
  const isUnbounded = (token: string, at: number) =>
    /^\\[1-9k]/.test(token) || (isRepeat(token) && tokens[at - 1] === ')');
  if (tokens.some(isUnbounded)) return undefined;
  const { ways, repeats } = costOfGroup(tokens.toReversed());
  return Math.floor((steps / (source.length * ways)) ** (1 / (repeats + 1))) - 1;
}

/** A group that can divide a text in only one way costs no more to repeat than a single character does. */
function withSeparatedGroupsAsOne(written: string[]): string[] {
  const tokens: string[] = [];
  for (const token of written) {
    if (isRepeat(token) && isSeparatedGroup(tokens.slice(-GROUP_TOKENS))) {
      tokens.splice(-GROUP_TOKENS, GROUP_TOKENS, '.');
    }
    tokens.push(token);
  }
  return tokens;
}

/** One repeated class beside a separator that the class cannot match, such as `(\.\d+)` or `([a-z]+-)`. */
function isSeparatedGroup([opening, first = '', second = '', third = '', closing]: string[]): boolean {
  if ((opening !== '(' && opening !== '(?:') || closing !== ')') return false;
  const [separator, characters, repeat] = isRepeat(third) ? [first, second, third] : [third, first, second];
  if (!SEPARATOR.test(separator) || !CLASS.test(characters) || !isRepeat(repeat)) return false;
  return !new RegExp(characters).test(separator.slice(-1));
}

function isRepeat(token: string): boolean {
  return /^(?:[*+]|\{\d)/.test(token);
}

/** Takes tokens from the end of the list, up to the one that closes the group. Alternatives add up, and a sequence multiplies. */
function costOfGroup(tokens: string[]): Cost {
  const total = { ways: 0, repeats: 0 };
  let branch = { ways: 1, repeats: 0 };
  for (;;) {
    const token = tokens.pop() ?? ')';
    if (token === '|' || token === ')') {
      total.ways += branch.ways;
      total.repeats = Math.max(total.repeats, branch.repeats);
      if (token === ')') return total;
      branch = { ways: 1, repeats: 0 };
    } else if (token.startsWith('(')) {
      const inner = costOfGroup(tokens);
      branch = { ways: branch.ways * inner.ways, repeats: branch.repeats + inner.repeats };
    } else if (token.startsWith('?')) branch.ways *= 2;
    else if (isRepeat(token)) branch.repeats++;
  }
}
