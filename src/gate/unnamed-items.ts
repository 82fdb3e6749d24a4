import { ItemList } from '../delta/match/item-list.ts';
import { opened } from '../formats/open.ts';
import type { Node, Slot } from '../formats/tree.ts';
import type { Subject } from '../history/tracker.ts';
import { remembered } from '../lists/remembered.ts';
import type { Scope } from '../paths/scope.ts';
import { mapVersions, type Column, type Versions } from './rows.ts';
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
  /** The first that any of its versions has. */
  signature: string | undefined;
  /** Its content in each version that has it. */
  contents: Versions<string | undefined>;
}

/** Undefined if all versions of the item have one signature that no other item has, which is as good as a name. */
export function unsureItem(list: UnnamedList, indexes: Versions<number | undefined>): UnsureItem | undefined {
  const { versions } = list;
  const columns = ['before', 'after', 'wanted'] as const;
  const signature = columns.map((column) => versions[column].signatures[indexes[column] ?? -1]).find(Boolean);
  const isOnlyHere = (column: Column) =>
    signature !== undefined &&
    (indexes[column] === undefined
      ? !versions[column].has(signature)
      : versions[column].indexOf(signature) === indexes[column]);
  if (columns.every(isOnlyHere)) return undefined;
  return {
    list,
    signature,
    contents: mapVersions(versions, ({ contents }, column) => contents[indexes[column] ?? -1]),
  };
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
    for (const item of items) remembered(open, item.list, () => new Set()).add(item);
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
    const subject = this.byList.get(item.list);
    const trace = subject && traces.get(subject)?.trace;
    const successionOf = remembered(this.answers, trace ?? item.list, () =>
      successionAlong(item.list, trace?.sourceVersions ?? []),
    );
    const succession = successionOf(item.contents);
    return succession === 'follows' || (succession === 'own' && this.mayGiveUpOwn && isNothingLost(item));
  }
}

/** What the source never had may still be the destination's variant of one of its items, which must not vanish. */
function isNothingLost({ list: { versions }, contents, signature }: UnsureItem): boolean {
  const { after, wanted } = versions;
  if (signature !== undefined && wanted.has(signature) && !after.has(signature)) return false;
  if (contents.after !== undefined) return contents.after === contents.wanted;
  const kept = new Set(after.contents);
  return (
    signature !== undefined ||
    wanted.contents.every((content, at) => kept.has(content) || wanted.signatures[at] !== undefined)
  );
}

function successionAlong({ scope, versions }: UnnamedList, earlier: (Node | undefined)[]) {
  const lists = earlier
    .map((node) => opened(node))
    .map((node) => ItemList.of(node?.kind === 'list' ? node.items : [], scope));
  return successionIn([versions.wanted, ...lists], versions);
}
