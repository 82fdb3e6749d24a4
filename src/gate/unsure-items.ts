import { ItemList } from '../delta/match/item-list.ts';
import { opened } from '../formats/open.ts';
import type { Node } from '../formats/tree.ts';
import type { KnownSoFar, Subject } from '../history/tracker.ts';
import { hasOneNotIn } from '../lists/collect.ts';
import { remembered } from '../lists/remembered.ts';
import { successionIn } from './succession.ts';
import type { UnnamedList, UnsureItem } from './unnamed-items.ts';
import type { Traces } from './writes.ts';

/** Asks history whether the items of one file that are known only by their content follow the source's. */
export class UnsureItems {
  private readonly byList = new Map<UnnamedList, Subject | undefined>();
  private readonly answers = new WeakMap<object, ReturnType<typeof successionIn>>();

  /** @param mayGiveUpOwn whether the destination may drop an item of its own, or make it the source's */
  constructor(
    items: UnsureItem[],
    private readonly mayGiveUpOwn: boolean,
  ) {
    const open = new Map<UnnamedList, Set<UnsureItem>>();
    for (const item of items) remembered(open, item.list, () => new Set()).add(item);
    for (const [list, asked] of open) {
      const { scope, root } = list;
      const isAnswered = ({ sourceVersions }: KnownSoFar) => {
        const successionOf = successionAlong(list, sourceVersions);
        return [...asked].every(({ contents }) => successionOf(contents) === 'follows');
      };
      this.byList.set(list, root && { scope, root, aspect: 'value', isAnswered });
    }
  }

  get subjects(): Subject[] {
    return [...this.byList.values()].filter((subject) => subject !== undefined);
  }

  /** Whether there is evidence that what happens to this item is what the source did to the same one. */
  followsSource(item: UnsureItem, traces: Traces): boolean {
    const subject = this.byList.get(item.list);
    const trace = subject && traces.get(subject)?.trace;
    const successionOf = remembered(this.answers, trace ?? item.list, () =>
      successionAlong(item.list, trace?.sourceVersions ?? []),
    );
    const succession = successionOf(item.contents);
    return succession === 'follows' || (succession === 'own' && this.mayGiveUpOwn && isNothingLost(item));
  }
}

/**
 * What the source never had may still be the destination's variant of one of its items. That must not vanish, nor stand
 * beside a copy of the source's.
 */
function isNothingLost({ list: { versions }, contents, signature }: UnsureItem): boolean {
  const { after, wanted } = versions;
  if (signature !== undefined && wanted.has(signature) && !after.has(signature)) return false;
  if (contents.after === undefined) return signature !== undefined || !hasUnsignedBeyond(wanted, after);
  return contents.after === contents.wanted && !hasUnsignedBeyond(after, wanted);
}

function hasUnsignedBeyond({ contents, signatures }: ItemList, other: ItemList): boolean {
  return hasOneNotIn(
    contents.filter((_, at) => signatures[at] === undefined),
    other.contents,
  );
}

function successionAlong({ scope, versions }: UnnamedList, earlier: (Node | undefined)[]) {
  const lists = earlier
    .map((node) => opened(node))
    .map((node) => ItemList.of(node?.kind === 'list' ? node.items : [], scope));
  return successionIn([versions.wanted, ...lists], versions);
}
