import { children, isEntry, type Node } from '../../formats/tree.ts';
import { identifiersIn, type Identifier } from '../../meaning/identifiers.ts';
import { escapeRegex } from '../../paths/pattern.ts';

/** What a change would write into the destination. */
export interface Arrival {
  /** Its values and keys, after transforms. */
  texts: string[];
  /** The same as the source's file has them. An id that is not in here was put in by a transform. */
  untransformed: string;
  /** What it takes the place of. */
  replaced: string;
}

/** The two sides, as far as they are needed to tell what belongs to the source. */
export interface Sides {
  sourceName: string;
  destinationName: string;
  /** The words that name the source and not the destination. */
  sourceWords: string[];
  /** Whether a file of the destination has this text, outside comments. */
  destinationUses(text: string): boolean;
}

/** Hosts and e-mail addresses are left out, since most are public and serve every environment. */
const IDS: Partial<Record<Identifier['kind'], string>> = {
  arn: 'an ARN',
  uuid: 'a UUID',
  account: 'an account number',
  resource: 'a cloud resource’s id',
  ip: 'an IP address',
  token: 'an id or key',
};

/** Says what in a change belongs to the source alone. It never quotes the value, which may be a secret. */
export function foreignPart(arrival: Arrival, sides: Sides, { isVersion = false } = {}): string | undefined {
  if (bringsSourceName(arrival, sides)) return `it names ${sides.sourceName}`;
  // A version's other parts are the destination's already, and a digest or a timestamp is no id.
  const id = isVersion
    ? undefined
    : arrival.texts.flatMap(identifiersIn).find((found) => isForeign(found, arrival, sides));
  return id && `it holds ${IDS[id.kind]} that ${sides.destinationName} does not use`;
}

export function arrivalOf(value: Node, key: string | undefined, replaced: Node | undefined): Arrival {
  const keys = key === undefined ? [] : [key];
  return {
    texts: [...keys, ...textsIn(value)],
    untransformed: [...keys, ...textsIn(value, true)].join('\n'),
    replaced: replaced ? [...keys, ...textsIn(replaced)].join('\n') : '',
  };
}

/** Every key and scalar within a value. */
export function textsIn(node: Node, untransformed = false): string[] {
  if (node.kind === 'scalar') return [((untransformed && node.base) || node).text];
  return children(node).flatMap((slot) => [
    ...(isEntry(slot) ? [slot.key.text] : []),
    ...textsIn(slot.value, untransformed),
  ]);
}

function bringsSourceName({ texts, replaced }: Arrival, sides: Sides): boolean {
  const names = new RegExp(`(?<![a-z])(?:${sides.sourceWords.map(escapeRegex).join('|')})(?![a-z])`, 'i');
  const namesSource = (token: string) => names.test(token.replace(/(?<=[a-z])(?=[A-Z])/g, ' '));
  const tokensOf = (text: string) => text.replace(/(?<![\w.])\/dev\//g, ' ').match(/[\w.-]+/g) ?? [];
  const known = new Set(tokensOf(replaced));
  // A longer name that both sides use, such as the registry `pkg.dev`, only happens to hold the word.
  const isShared = (token: string) =>
    known.has(token) || (token.replace(names, '').length > 1 && sides.destinationUses(token));
  return (
    sides.sourceWords.length > 0 && texts.flatMap(tokensOf).some((token) => namesSource(token) && !isShared(token))
  );
}

function isForeign({ kind, text }: Identifier, arrival: Arrival, sides: Sides): boolean {
  if (!(kind in IDS) || sides.destinationUses(text)) return false;
  if (arrival.untransformed.includes(text)) return true;
  // A transform may have renamed an ARN's resource and left its account.
  const inner = kind === 'arn' ? identifiersIn(text.replace(/[:/]/g, ' ')) : [];
  return inner.some((id) => isForeign(id, arrival, sides));
}
