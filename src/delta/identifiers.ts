import type { Node } from '../yaml/tree.ts';
import type { Segment } from './path.ts';

/** Text that names one environment's resource or address, and so cannot serve another. */
export interface Identifier {
  kind: keyof typeof PATTERNS;
  text: string;
}

/** Without a scheme in front, only a known ending tells a host from a file or class name. */
const DOMAIN_END = String.raw`(?:com|net|org|edu|gov|mil|int|info|biz|app|dev|cloud|xyz|digital|tech|online|site|internal|local|lan|corp|svc|test|example|(?!py|sh|js|md|ts|rb|go|tf|gz|rs|cs|so|id|db)[a-z]{2})`;

/** Where several match, the first wins. */
const PATTERNS = {
  arn: String.raw`\barn:aws[\w-]*:[\w-]+:[\w-]*:\d*:[\w+=.@/:-]+`,
  uuid: String.raw`\b[\da-fA-F]{8}(?:-[\da-fA-F]{4}){3}-[\da-fA-F]{12}\b`,
  ip: String.raw`(?<![\w.-])(?!0\.0\.0\.0|127\.)\d{1,3}(?:\.\d{1,3}){3}(?![\w-]|\.\d)`,
  // Such as an EBS volume, a subnet or a security group.
  resource: String.raw`\b[a-z]{1,12}-(?:[\da-f]{17}|(?<=\b(?:vol|sg|subnet|vpc|fs|snap|eipalloc)-)[\da-f]{8})\b`,
  email: String.raw`(?<![\w.+:/-])[\w.+-]{1,64}@(?:[a-z\d-]{1,63}\.){1,8}[a-z]{2,24}\b`,
  host: String.raw`(?<=:\/\/(?:[^\s/@]{1,200}@)?)(?![^\s/]{0,200}@)[a-zA-Z][\w.-]*|(?<![\w.-])(?:[a-z\d-]{1,63}\.){1,8}${DOMAIN_END}(?![\w-]|\.\w)`,
  account: String.raw`(?<![\w.-])\d{12}(?![\w-]|\.\d)`,
  // Such as an OAuth client. Hex of another length than 32 is a commit or a digest, and so a version.
  token: String.raw`(?<![a-zA-Z\d])(?:[\da-f]{32}|(?=[a-zA-Z]{0,63}\d)(?=[a-z\d]{0,63}[A-Z])(?=[A-Z\d]{0,63}[a-z])[a-zA-Z\d]{18,64})(?![a-zA-Z\d])`,
};
const KINDS = Object.keys(PATTERNS) as Identifier['kind'][];
const IDENTIFIER = new RegExp(
  Object.values(PATTERNS)
    .map((pattern) => `(${pattern})`)
    .join('|'),
  'g',
);

const VERSION_WORDS = /\b(?:tag|version|image|digest|revision|sha|chart|ref|commit|build|release|ami|checksum)s?\b/;
/** An image reference: a path with no scheme, and a tag or digest. */
const IMAGE = /(?<![^\s"'=])[a-z\d][\w.-]{0,200}(?::\d+)?(?:\/[\w.-]{1,200}){1,8}(?::\w|@sha256:)/;

export function identifiersIn(text: string): Identifier[] {
  return [...text.matchAll(IDENTIFIER)].flatMap(([found, ...groups]) =>
    KINDS.filter((kind, at) => groups[at] !== undefined && !(kind === 'token' && isMadeOfWords(found))).map((kind) => ({
      kind,
      text: found,
    })),
  );
}

/** A name such as `s3BucketIsDefault` has capitals and digits as a random token does, but long runs of small letters too. */
function isMadeOfWords(text: string): boolean {
  const words = text.match(/[A-Z][a-z]{2,}|[a-z]{3,}/g) ?? [];
  return words.join('').length >= 0.7 * text.length;
}

/** What a setting is called: its key, or for `env[name=X].value`, X. */
export function settingName(path: Segment[]): string {
  const last = path.at(-1);
  const item = last?.kind === 'key' && last.key === 'value' ? path.at(-2) : last;
  if (item?.kind === 'filter') return item.filters[0]?.value ?? '';
  return path.findLast((segment) => segment.kind === 'key')?.key ?? '';
}

/** A name's words in lower case, apart by spaces. */
export function wordsOf(name: string): string {
  return (name.match(/[A-Z]+(?![a-z])|[A-Z]?[a-z]+/g) ?? []).join(' ').toLowerCase();
}

/** Whether two values of one setting differ only in ids and addresses of the same kinds. A flag, a version or an image never does. */
export function differOnlyInIdentifiers(a: Node | undefined, b: Node | undefined, path: Segment[]): boolean {
  const parent = path.at(-2);
  const name = wordsOf(settingName(path));
  if (VERSION_WORDS.test(name) || (parent?.kind === 'key' && /\b(?:image|chart)$/.test(wordsOf(parent.key)))) {
    return false;
  }
  const shape = a && shapeOf(a, name);
  return shape !== undefined && shape === (b && shapeOf(b, name));
}

/** A value with each id and address replaced by its kind. Undefined for what cannot be one. */
function shapeOf(node: Node, name: string): string | undefined {
  if (node.kind === 'map' || node.tag !== undefined) return undefined;
  if (node.kind === 'list') {
    const shapes = node.items.map(({ value }) => shapeOf(value, name));
    return shapes.includes(undefined) ? undefined : JSON.stringify(shapes);
  }
  const isNamedId = /\b(?:ids?|account|number)$/.test(name) && /^(?=\D*\d)[\w-]{8,}$/.test(node.text);
  if (isNamedId) return '\0id';
  if (node.type !== 'string' || IMAGE.test(node.text)) return undefined;
  // An ARN's service is a part of its shape.
  return node.text.replace(IDENTIFIER, (found: string, ...groups: unknown[]) => {
    const kind = KINDS.find((_, at) => groups[at] !== undefined);
    if (kind === 'token' && isMadeOfWords(found)) return found;
    return `\0${kind === 'arn' ? found.split(':', 3).join(':') : kind}`;
  });
}
