import { align } from '../delta/match/align.ts';
import { documentScope, matchDocuments } from '../delta/match/documents.ts';
import { commonOrder, itemsBetween, linkedItems, partnersIn, zip, type Link } from '../lists/sequence.ts';
import type { FilePlan } from '../delta/plan.ts';
import { children, get, textAt, type Node, type Slot } from '../formats/tree.ts';
import { settingAt, type Setting } from '../meaning/setting.ts';
import { versionsIn } from '../meaning/versions.ts';
import type { Scope } from '../paths/scope.ts';
import { childrenOf, isCollection, scalarsIn, visitOf, type Visit } from '../paths/walk.ts';

/** The source's string and the destination's, at one place. */
export type Couple = [string, string];

const LONGEST_TEXT = 2000;

/** The strings at every place that both sides have, a text by its lines. Versions are cut out. */
export function couplesOf({ wanted, destination, rules }: FilePlan): Couple[] {
  const documents = destination?.documents ?? [];
  return linkedItems(matchDocuments(documents, wanted, rules), documents, wanted).flatMap(([ours, theirs]) =>
    couplesIn(visitOf(ours, documentScope(ours, undefined, rules)), theirs.value),
  );
}

function couplesIn(ours: Visit, theirs: Node | undefined): Couple[] {
  const { node, scope } = ours;
  if (scope.skipped || node.kind !== theirs?.kind) return [];
  if (theirs.kind === 'scalar') {
    return theirs.type === 'string' ? byLine(theirs.text, textAt(node) ?? '', settingAt(scope.path)) : [];
  }
  const partners =
    theirs.kind === 'list' ? partnersIn(theirs.items, itemLinks(children(node), theirs.items, scope)) : undefined;
  return childrenOf(ours).flatMap((child, at) =>
    couplesIn(child, partners ? partners.get(at)?.value : get(theirs, child.scope.name ?? '')),
  );
}

/** Lists of one length whose items are not matched, since they are named after their environments, are read side by side. */
function itemLinks(ours: Slot[], theirs: Slot[], scope: Scope): Link[] {
  const { links } = align(ours, theirs, scope);
  return links.length === 0 && ours.length === theirs.length ? ours.map((_, at) => [at, at]) : links;
}

function byLine(source: string, destination: string, setting: Setting): Couple[] {
  const [a, b] = [source, destination].map((text) =>
    text
      .split('\n')
      .filter(({ length }) => length < LONGEST_TEXT)
      .map((line) => withoutVersions(line, setting)),
  );
  if (!a || !b) return [];
  const links = commonOrder(a, b);
  const changed = itemsBetween(links, a, b).flatMap(([x, y]) => (x.length === y.length ? zip(x, y) : []));
  return [...linkedItems(links, a, b), ...changed];
}

/** `uat-1a2b3c4` beside `prod-5d6e7f8` is no evidence for a transform, which would make up a tag. */
function withoutVersions(line: string, setting: Setting): string {
  return versionsIn(line, setting).reduce((rest, { text }) => {
    const at = rest.lastIndexOf(text);
    return at < 0 ? rest : rest.slice(0, at) + rest.slice(at + text.length);
  }, line);
}

/** Every string in some values. */
export function stringsIn(slots: (Slot | undefined)[]): string[] {
  const scalars = slots.flatMap((slot) => (slot ? scalarsIn(visitOf(slot), isCollection) : []));
  return scalars.flatMap(({ node }) => (node.type === 'string' ? [node.text] : []));
}
