import { ItemList } from '../delta/match/item-list.ts';
import { opened } from '../formats/open.ts';
import type { Node, Slot } from '../formats/tree.ts';
import type { Subject } from '../history/tracker.ts';
import { remembered } from '../lists/remembered.ts';
import type { Scope } from '../paths/scope.ts';
import { mapVersions, type Versions } from './rows.ts';
import { successionIn } from './succession.ts';
import type { Traces } from './writes.ts';

/** One list whose items no key names, in its four versions. */
export interface UnnamedList {
  scope: Scope;
  root: Slot | undefined;
  versions: Versions<ItemList>;
}

/** An item that a pull request writes, and that no signature ties to one of the source's. */
export interface UnsureItem {
  list: UnnamedList;
  /** Its content in each version that has it. */
  contents: Versions<string | undefined>;
}

/** Undefined if all versions of the item have one signature, which is as good as a name. */
export function unsureItem(list: UnnamedList, indexes: Versions<number | undefined>): UnsureItem | undefined {
  const { versions } = list;
  const columns = (['before', 'after', 'wanted'] as const).filter((column) => indexes[column] !== undefined);
  const signatures = new Set(columns.map((column) => versions[column].signatures[indexes[column] ?? -1]));
  if (signatures.size === 1 && !signatures.has(undefined)) return undefined;
  return { list, contents: mapVersions(versions, ({ contents }, column) => contents[indexes[column] ?? -1]) };
}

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
    for (const item of items.filter((one) => !this.isPlain(one)))
      remembered(open, item.list, () => new Set()).add(item);
    for (const [list, asked] of open) {
      const { scope, root } = list;
      const isAnswered = (versions: (Node | undefined)[]) => {
        const successionOf = successionAlong(list, versions);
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
    if (this.isPlain(item)) return true;
    const subject = this.byList.get(item.list);
    const trace = subject && traces.get(subject)?.trace;
    const successionOf = remembered(this.answers, trace ?? item.list, () =>
      successionAlong(item.list, trace?.sourceVersions ?? []),
    );
    const succession = successionOf(item.contents);
    return succession === 'follows' || (succession === 'own' && this.mayGiveUpOwn && item.contents.after === undefined);
  }

  /** An item that becomes just what the source has needs no evidence. */
  private isPlain({ contents: { before, after, wanted } }: UnsureItem): boolean {
    return this.mayGiveUpOwn && before !== undefined && after !== undefined && after === wanted;
  }
}

function successionAlong({ scope, versions }: UnnamedList, earlier: (Node | undefined)[]) {
  const lists = earlier
    .map((node) => opened(node))
    .map((node) => ItemList.of(node?.kind === 'list' ? node.items : [], scope));
  return successionIn([versions.wanted, ...lists], versions);
}
