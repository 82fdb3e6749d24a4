import type { Node } from '../formats/tree.ts';
import { imageReference } from './images.ts';
import type { Setting } from './setting.ts';
import { mayHoldVersion, versionsIn } from './versions.ts';

/** Text that names one environment's resource or address, and so cannot serve another. */
export interface Identifier {
  kind: keyof typeof PATTERNS;
  text: string;
}

/** Without a scheme in front, only a known ending tells a host from a file or class name. */
const DOMAIN_END = String.raw`(?:com|net|org|edu|gov|mil|int|info|biz|app|dev|cloud|xyz|tech|online|site|internal|local|lan|corp|svc|test|example|(?!py|sh|js|md|ts|rb|go|tf|gz|rs|cs|so|id|db)[a-z]{2})`;

const IPV4 = String.raw`(?<![\w.-])(?!0\.0\.0\.0|127\.)\d{1,3}(?:\.\d{1,3}){3}(?![\w-]|\.\d)`;
/** Every address that can be routed begins with four digits, the first of which is 2, 3 or f. `::` and `::1` do not. */
const IPV6 =
  String.raw`(?<![\w:])[23fF]HEX{3}(?:(?::HEX{1,4}){7}|(?::HEX{1,4}){0,6}::(?:HEX{1,4}(?::HEX{1,4}){0,5})?)(?![\w:])`.replaceAll(
    'HEX',
    '[\\da-fA-F]',
  );

/** Where several match, the first wins. */
const PATTERNS = {
  arn: String.raw`\barn:aws[\w-]*:[\w-]+:[\w-]*:\d*:[\w+=.@/:-]+`,
  uuid: String.raw`\b[\da-fA-F]{8}(?:-[\da-fA-F]{4}){3}-[\da-fA-F]{12}\b`,
  ip: `${IPV4}|${IPV6}`,
  // Such as an EBS volume, a subnet or a security group.
  resource: String.raw`\b[a-z]{1,12}-(?:[\da-f]{17}|(?<=\b(?:vol|sg|subnet|vpc|fs|snap|eipalloc)-)[\da-f]{8})\b`,
  email: String.raw`(?<![\w.+:/-])[\w.+-]{1,64}@(?:[a-z\d-]{1,63}\.){1,8}[a-z]{2,24}\b`,
  host: String.raw`(?<=:\/\/(?:[^\s/@]{1,200}@)?)(?![^\s/]{0,200}@)[a-zA-Z][\w.-]*|(?<![\w.-])(?:[a-z\d-]{1,63}\.){1,8}${DOMAIN_END}(?![\w-]|\.\w)`,
  account: String.raw`(?<![\w.-])\d{12}(?![\w-]|\.\d)`,
  // Such as an OAuth client or a key. `meaningOf` leaves out those that are commits or digests.
  token: String.raw`(?<![a-zA-Z\d])(?:[\da-f]{32,256}|(?=[a-zA-Z]{0,63}\d)(?=[a-z\d]{0,63}[A-Z])(?=[A-Z\d]{0,63}[a-z])[a-zA-Z\d]{18,64})(?![a-zA-Z\d])`,
};
const KINDS = Object.keys(PATTERNS) as Identifier['kind'][];
const IDENTIFIER = new RegExp(
  Object.values(PATTERNS)
    .map((pattern) => `(${pattern})`)
    .join('|'),
  'g',
);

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
  return /[g-z]/i.test(text) && words.join('').length >= 0.7 * text.length;
}

/** Whether two values of one setting differ only in ids and addresses of the same kinds. A flag, a version or an image never does. */
export function differOnlyInIdentifiers(a: Node | undefined, b: Node | undefined, setting: Setting): boolean {
  const shape = a && !mayHoldVersion(setting) ? shapeOf(a, setting) : undefined;
  return shape !== undefined && shape === (b && shapeOf(b, setting));
}

/** A value with each id and address replaced by its kind. Undefined for what cannot be one. */
function shapeOf(node: Node, setting: Setting): string | undefined {
  if (node.kind === 'map' || node.tag !== undefined) return undefined;
  if (node.kind === 'list') {
    const shapes = node.items.map(({ value }) => shapeOf(value, setting));
    return shapes.includes(undefined) ? undefined : JSON.stringify(shapes);
  }
  const { name } = setting;
  if (/\b(?:ids?|account|number)$/.test(name) && /^(?=\D*\d)[\w-]{8,}$/.test(node.text)) return '\0id';
  if (node.type !== 'string') return undefined;
  const versions = versionsIn(node.text, setting);
  // An image's registry is no address of the environment's own.
  if (versions.some(({ frame }) => imageReference(frame) && frame.includes('/'))) return undefined;
  const namesHost = /\b(?:host|host ?name|domain|fqdn)s?(?: name| suffix)?$/.test(name);
  if (namesHost && /^(?:[a-z\d-]+\.)+[a-z]{2,}$/.test(node.text)) return '\0host';
  return node.text.replace(IDENTIFIER, (found: string, ...groups: unknown[]) => {
    const kind = KINDS.find((_, at) => groups[at] !== undefined);
    // Hex of a commit's or a digest's length may be a version that nothing names as one.
    if (kind === 'token' && (isMadeOfWords(found) || /^[\da-f]{33,}$/.test(found))) return found;
    // An ARN's service is a part of its shape.
    return `\0${kind === 'arn' ? found.split(':', 3).join(':') : kind}`;
  });
}

/** Whether a text has an id or a name whole. `10.0.0.1` is not in use merely because `10.0.0.12` is. */
export function hasWhole(text: string, part: string): boolean {
  for (let at = text.indexOf(part); at >= 0; at = text.indexOf(part, at + 1)) {
    const [next = '', afterNext = ''] = text.slice(at + part.length, at + part.length + 2);
    // Nor is `2001:db8::5` because `2001:db8::5:1` is. A separator that the part lacks ends it, as a port's does.
    const goesOn = /[\w-]/.test(next) || (/[.:/]/.test(next) && part.includes(next) && /\w/.test(afterNext));
    if (!goesOn && !/\w/.test(text.charAt(at - 1))) return true;
  }
  return false;
}

/** Whether a word is an id and nothing else. Plain hex is left out, since it may be a commit. */
export function isId(text: string): boolean {
  const isKnown = identifiersIn(text).some(
    (id) => id.text === text && ['account', 'uuid', 'resource'].includes(id.kind),
  );
  return isKnown || (/^(?=.*[g-z])(?=.*\d[a-z])[a-z\d]{10,}$/.test(text) && !/^g?[\da-f]+$/.test(text));
}
