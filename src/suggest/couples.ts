import { align } from '../delta/align.ts';
import { documentScope, matchDocuments } from '../delta/documents.ts';
import type { FilePlan } from '../delta/plan.ts';
import type { Scope } from '../delta/scope.ts';
import { commonOrder, itemsBetween, linkedItems, zip, type Link } from '../delta/sequence.ts';
import { children, textAt, type Node, type Slot } from '../yaml/tree.ts';
import { isVersionName } from './evidence.ts';

/** The source's string and the destination's, at one place. */
export type Couple = [string, string];

const LONGEST_TEXT = 2000;

/** The strings at every place that both sides have, a text by its lines. Tags, refs and digests are cut out. */
export function couplesOf({ wanted, destination, rules }: FilePlan): Couple[] {
  const couples: Couple[] = [];
  const visit = (a: Node, b: Node | undefined, scope: Scope, name: string) => {
    if (scope.skipped) return;
    if (a.kind === 'scalar' && b?.kind === 'scalar') {
      const isVersion = isVersionName(name) && !a.text.includes('/');
      if (a.type === 'string' && !isVersion) for (const couple of byLine(a.text, b.text)) couples.push(couple);
    } else if (a.kind === 'map' && b?.kind === 'map') {
      for (const [key, entry] of a.entries) {
        const inner = key === 'value' ? (textAt(a, 'name') ?? key) : key;
        visit(entry.value, b.entries.get(key)?.value, scope.key(key), inner);
      }
    } else if (a.kind === 'list' && b?.kind === 'list') {
      for (const [[index, current], source] of linkedItems(
        itemLinks(b.items, a.items, scope),
        [...b.items.entries()],
        a.items,
      )) {
        visit(source.value, current.value, scope.item(index, [current.value]), name);
      }
    }
  };
  const documents = destination?.documents ?? [];
  for (const [current, source] of linkedItems(matchDocuments(documents, wanted, rules), documents, wanted)) {
    visit(source.value, current.value, documentScope(current, undefined, rules), '');
  }
  return couples;
}

/** Lists of one length whose items are not matched, since they are named after their environments, are read side by side. */
function itemLinks(ours: Slot[], theirs: Slot[], scope: Scope): Link[] {
  const { links } = align(ours, theirs, scope);
  return links.length === 0 && ours.length === theirs.length ? ours.map((_, at) => [at, at]) : links;
}

function byLine(source: string, destination: string): Couple[] {
  const [a, b] = [source, destination].map((text) =>
    text
      .split('\n')
      .filter(({ length }) => length < LONGEST_TEXT)
      .map(withoutVersions),
  );
  if (!a || !b) return [];
  const links = commonOrder(a, b);
  const changed = itemsBetween(links, a, b).flatMap(([x, y]) => (x.length === y.length ? zip(x, y) : []));
  return [...linkedItems(links, a, b), ...changed];
}

function withoutVersions(line: string): string {
  return line
    .replace(/@sha256:\w+|(?<=[?&])ref=[^&\s]+|(?<=\/[\w.-]{1,100}):\w[\w.-]*(?![\w.:/-])/g, '')
    .replace(/(?<=(?:tag|version|revision|digest|sha|ref)["']? ?[:=]).*/i, '');
}

/** Every string in some values. */
export function stringsIn(slots: (Slot | undefined)[], found: string[] = []): string[] {
  for (const slot of slots) {
    if (slot?.value.kind === 'scalar' && slot.value.type === 'string') found.push(slot.value.text);
    else if (slot) stringsIn(children(slot.value), found);
  }
  return found;
}
