import { scalarsIn, walk, type Visit } from '../paths/walk.ts';
import { environmentPattern, wordsOfSource } from './environments.ts';
import { identifiersIn, type Identifier } from './identifiers.ts';
import { meaningOf } from './value.ts';

/** The two sides of a pair, as far as it takes to tell what belongs to which. */
export interface Environments {
  sourceName: string;
  destinationName: string;
  /** Whether the destination's files have an id, a name or a secret already. */
  destination: { has(text: string): boolean };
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

/** Why a value belongs to the source alone, if it does. No answer quotes it, since it may be a secret. */
export function whyForeign(
  arriving: Visit,
  replaced: Visit | undefined,
  environments: Environments,
): string | undefined {
  const { sourceName, destinationName, destination } = environments;
  if (bringsSourceName(textsIn(arriving), replaced ? textsIn(replaced) : [], environments)) {
    return `it names ${sourceName}`;
  }
  const keys = keysIn(arriving).flatMap((key) => identifiersIn(key).filter((id) => isForeignId(id, key, environments)));
  const values = scalarsIn(arriving).map((visit) => ({
    ...meaningOf(visit),
    written: (visit.node.base ?? visit.node).text,
  }));
  const [id] = [
    ...keys,
    ...values.flatMap(({ identifiers, written }) =>
      identifiers.filter((one) => isForeignId(one, written, environments)),
    ),
  ];
  if (id) return `it holds ${IDS[id.kind]} that ${destinationName} does not use`;
  const hasSecret = values.some(({ secrets, written }) =>
    secrets.some((text) => written.includes(text) && !destination.has(text)),
  );
  return hasSecret ? `it holds a secret that ${destinationName} does not use` : undefined;
}

/** Whether some texts name the source where those that they replace did not. */
export function bringsSourceName(
  texts: string[],
  replaced: string[],
  { sourceName, destinationName, destination }: Environments,
): boolean {
  const names = environmentPattern(wordsOfSource(sourceName, destinationName));
  const namesSource = (token: string) => names.test(token) || names.test(token.replace(/(?<=[a-z])(?=[A-Z])/g, ' '));
  const tokensOf = (text: string) => text.replace(/(?<![\w.])\/dev\//g, ' ').match(/[\w.-]+/g) ?? [];
  const known = new Set(replaced.flatMap(tokensOf));
  // A longer name that both sides use, such as the registry `pkg.dev`, only happens to hold the word.
  const isShared = (token: string) =>
    known.has(token) || (token.replace(names, '').length > 1 && destination.has(token));
  return texts.flatMap(tokensOf).some((token) => namesSource(token) && !isShared(token));
}

/** @param written the value as the source's file has it. An id that is not in there was put in by a transform. */
function isForeignId({ kind, text }: Identifier, written: string, environments: Environments): boolean {
  if (!(kind in IDS) || environments.destination.has(text)) return false;
  if (written.includes(text)) return true;
  // A transform may have renamed an ARN's resource and left its account.
  const inner = kind === 'arn' ? identifiersIn(text.replace(/[:/]/g, ' ')) : [];
  return inner.some((id) => isForeignId(id, written, environments));
}

/** Every key and scalar of a value, its own key included. */
export function textsIn(top: Visit): string[] {
  return [...keysIn(top), ...scalarsIn(top).map(({ node }) => node.text)];
}

export function keysIn(top: Visit): string[] {
  return [...walk(top)].flatMap(({ scope }) => scope.name ?? []);
}
