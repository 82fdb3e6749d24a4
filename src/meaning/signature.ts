import { opened } from '../formats/open.ts';
import { textAt, type Node } from '../formats/tree.ts';
import { formatPath } from '../paths/path.ts';
import { childrenOf, visitOf, type Visit } from '../paths/walk.ts';
import { withoutEnvironment } from './environments.ts';
import { settingAt, wordsOf, type Setting } from './setting.ts';
import { versionsIn } from './versions.ts';

// What says which thing a list item or a line is about, where no key names it.

/** The last word of a field that names a thing, as `job_name`, `host` and `alert` do. */
const NAMING =
  /\b(?:name|id|key|host|hostname|domain|path|ur[il]|port|repo|repository|chart|image|alert|record|resource|alias|binding)s?$/;
/** A field that only narrows a name down: a Service and a Deployment may both be `web`. */
const NARROWING = /\b(?:kind|type|namespace|protocol|group)s?$/;
/** Such as `patch`, `metadata`, `name`. */
const DEEPEST = 3;

/**
 * The fields that identify an item, as one text. Only the outermost that name anything count, so that `host` does and
 * the name of its backend does not. Undefined if the item has none.
 */
export function signatureOf(item: Node): string | undefined {
  if (item.kind !== 'map') return undefined;
  const found: string[] = [];
  let level = [visitOf(item)];
  for (let depth = 0; depth < DEEPEST; depth++) {
    level = level.filter(({ node }) => opened(node).kind === 'map').flatMap(childrenOf);
    const names = fieldsAmong(level, NAMING);
    found.push(...fieldsAmong(level, NARROWING), ...names);
    if (names.length > 0) return found.sort().join('\n');
  }
  // `- matchExpressions: …` and `- type: cpu` have no name, but say what they are.
  const says = item.entries.size === 1 || item.entries.has('type') || item.entries.has('kind');
  return says ? [item.entries.size === 1 ? [...item.entries.keys()] : '', ...found.sort()].join('\n') : undefined;
}

function fieldsAmong(visits: Visit[], words: RegExp): string[] {
  return visits.flatMap(({ node, scope }) => {
    const setting = settingAt(scope.path);
    if (!words.test(setting.name)) return [];
    const texts = (node.kind === 'list' ? node.items.map(({ value }) => value) : [node]).map((one) => textAt(one));
    if (!texts.every((text): text is string => text !== undefined && !text.includes('\n'))) return [];
    return [`${formatPath(scope.path)}=${texts.map((text) => asName(text, setting)).join()}`];
  });
}

/** A name without what may differ while the thing stays the same: its version and its environment. */
export function asName(text: string, setting: Setting = { name: '', parent: '' }): string {
  return withoutEnvironment(versionsIn(text, setting).reduce((rest, version) => rest.replace(version.text, ''), text));
}

/** What an entry or a line sets: `LOG` for `LOG=warn`, and the image for `shop/web:1.5.0`. Undefined if it is no setting. */
export function nameSetBy(text: string): string | undefined {
  const assigned = /^\s*(?:export |set )?["']?([\w./-]+)["']?(?:\s*=|:\s|\s+[^\s{]+\s*$)/.exec(text)?.[1];
  if (assigned !== undefined) return /\w/.test(assigned) ? assigned : undefined;
  return versionsIn(text, { name: '', parent: '' })[0]?.frame || undefined;
}

/** Whether a line gives a name, as `server_name shop.example;` does. */
export function isNamingLine(line: string): boolean {
  return namesThing(nameSetBy(line) ?? '');
}

/** Whether a key's value is the name of something. */
export function namesThing(key: string): boolean {
  return NAMING.test(wordsOf(key));
}
