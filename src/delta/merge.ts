import type { Warning, WarningCode } from '../errors/warnings.ts';
import { identical } from '../yaml/equal.ts';
import {
  children,
  isBlockCollection,
  isNull,
  lineOf,
  withEntries,
  withItems,
  withValue,
  type Entry,
  type Mapping,
  type Node,
  type Sequence,
  type Slot,
} from '../yaml/tree.ts';
import { align, crosses, isScalarList, itemSegment } from './align.ts';
import type { Change } from './change.ts';
import { equivalent } from './equivalent.ts';
import { Insertions, inSourceOrder } from './insertions.ts';
import { formatPath } from './path.ts';
import type { Accepted } from './rules.ts';
import { mergeScalarLists } from './scalar-list.ts';
import { withoutSkipped, type Scope } from './scope.ts';

/** Builds what the destination should become, and lists the changes on the way. */
export class Merger {
  readonly changes: Change[] = [];
  readonly warnings: Warning[] = [];
  private accepted: Accepted | undefined;
  private root!: Slot;

  /** @param review sees each change first, and may set or clear `kept` */
  constructor(private readonly review?: (change: Change) => void) {}

  /** A new document has no value to keep, so it arrives whole. */
  document(from: Slot | undefined, to: Slot | undefined, scope: Scope): Slot | undefined {
    this.root = (from ?? to)!;
    if (from && to) return this.slot(from, to, scope, from);
    if (scope.skipped) return from;
    if (to && withoutSkipped(to.value, scope) !== to.value) {
      this.warn(
        'skipped-values',
        to,
        'This is new to the destination, so it carries the source’s values at skipPath paths. Check them.',
      );
    }
    return this.settle({ scope, from, to, near: from, kept: scope.accepting(from?.value) });
  }

  private slot<T extends Slot>(from: T | undefined, to: T | undefined, scope: Scope, parent: Slot): T | undefined {
    if (scope.skipped || identical(from?.value, to?.value)) return from;
    const outer = this.accepted;
    this.accepted ??= scope.accepting(from?.value);
    const merged = from ? this.existing(from, to, scope) : this.added(to!, scope, parent);
    this.accepted = outer;
    return merged;
  }

  private added<T extends Slot>(to: T, scope: Scope, near: Slot): T | undefined {
    const value = withoutSkipped(to.value, scope);
    if (value && value !== to.value && scope.name === undefined) {
      this.warn(
        'skipped-values',
        to,
        `The new item ${formatPath(scope.path)} arrives without its skipPath values. Set them in the destination.`,
      );
    }
    return value && this.settle({ scope, from: undefined, to: withValue(to, value), near });
  }

  private existing<T extends Slot>(from: T, to: T | undefined, scope: Scope): T | undefined {
    let wanted = to?.value;
    // `[]` and `{}` can only be written in flow style, so they say nothing of how to write what fills them.
    const isEmpty = from.value.kind !== 'scalar' && children(from.value).length === 0;
    const old = isEmpty && wanted && isBlockCollection(wanted) ? { ...from.value, flow: false } : from.value;
    if (old.kind !== 'scalar' && (wanted?.kind !== old.kind || wanted.tag !== old.tag)) {
      // What the destination keeps outlives its parent, unless that is a list item that goes.
      const removedItem = !to && scope.name === undefined;
      if (!removedItem && holdsKeptValue(old, scope)) {
        wanted = old.kind === 'map' ? withEntries(old, []) : withItems(old, []);
      }
      if (to && wanted !== to.value) {
        this.warn(
          'skipped-values',
          from,
          `${formatPath(scope.path)} holds skipped values, so it cannot take the source’s type.`,
        );
      }
    }
    const revised = (value: Node) => (value === old ? from : withValue(from, value));
    if (wanted && wanted.tag === old.tag) {
      if (old.kind === 'map' && wanted.kind === 'map') return revised(this.mapping(old, wanted, scope, from));
      if (old.kind === 'list' && wanted.kind === 'list') {
        if (!isScalarList(old, wanted)) return revised(this.list(old, wanted, scope, from));
        const list = mergeScalarLists(old, wanted, scope);
        return list === old ? from : this.settle({ scope, from, to: withValue(from, list), near: from });
      }
    }
    if (!wanted) return this.settle({ scope, from, to: undefined, near: from });
    const value = withoutSkipped(wanted, scope);
    // Where the source has only skipped values, the destination may have its own or nothing, but nothing else.
    if (!value) return isNull(old) ? from : this.settle({ scope, from, to: undefined, near: from });
    if (equivalent(old, value, scope)) return from;
    return this.settle({ scope, from, to: withValue(from, value), near: from });
  }

  private mapping(old: Mapping, wanted: Mapping, scope: Scope, slot: Slot): Mapping {
    const merged = new Map<string, Entry | undefined>();
    for (const [key, entry] of old.entries) {
      const other = wanted.entries.get(key);
      merged.set(key, identical(entry.value, other?.value) ? entry : this.slot(entry, other, scope.key(key), slot));
    }
    const insertions = new Insertions<string, Entry>();
    for (const [key, entry] of wanted.entries) {
      if (merged.has(key)) insertions.pass(key);
      else insertions.insert(this.slot(undefined, entry, scope.key(key), slot));
    }
    return withEntries(old, insertions.into(merged));
  }

  private list(old: Sequence, wanted: Sequence, scope: Scope, from: Slot): Sequence {
    const { links, keys, ordered } = align(old.items, wanted.items, scope);
    if (scope.listKeys && scope.listKeys !== keys) {
      this.warn(
        'list-keys-unused',
        from,
        `listKeys ${scope.listKeys.join(', ')} do not identify every item of ${formatPath(scope.path)}; matched without them.`,
      );
    }
    const scopeOf = (items: Slot[], index: number, other?: Node) =>
      scope.item(index, [items[index]!.value, other], itemSegment(items[index]!.value, index, keys), items);
    const partner = new Map(links);
    const own = new Set<number>();
    const merged = new Map<number, Slot | undefined>();
    for (const [i, item] of old.items.entries()) {
      const other = wanted.items[partner.get(i) ?? -1];
      const inner = scopeOf(old.items, i, other?.value);
      if (inner.skipped) own.add(i);
      merged.set(i, this.slot(item, other, inner, from));
    }
    const shared = links.filter(([i]) => !own.has(i));
    const linked = new Map(links.map(([i, j]) => [j, i]));
    const insertions = new Insertions<number, Slot>();
    for (const [j, item] of wanted.items.entries()) {
      const i = linked.get(j);
      if (i === undefined) insertions.insert(this.slot(undefined, item, scopeOf(wanted.items, j), from));
      else if (!own.has(i)) insertions.pass(i);
    }
    if (!ordered || !crosses(shared)) return withItems(old, insertions.into(merged));

    const moved = inSourceOrder([...merged], shared);
    const reordered = withValue(
      from,
      withItems(
        old,
        inSourceOrder([...old.items.entries()], shared).map(([, item]) => item),
      ),
    );
    const taken = this.settle({ scope, from, to: reordered, near: from, reorder: true }) !== from;
    return withItems(old, insertions.into(taken ? new Map(moved) : merged));
  }

  private settle<T extends Slot>(
    found: Omit<Change, 'root' | 'from' | 'to'> & { from: T | undefined; to: T | undefined },
  ): T | undefined {
    const change: Change = { ...found, root: this.root, kept: found.kept ?? this.accepted };
    this.review?.(change);
    this.changes.push(change);
    return change.kept ? found.from : found.to;
  }

  warn(code: WarningCode, slot: Slot, message: string): void {
    this.warnings.push({ code, file: slot.source.path, line: lineOf(slot), message });
  }
}

function holdsKeptValue(node: Node, scope: Scope): boolean {
  if (!scope.skipsBelow && !scope.acceptsBelow) return false;
  const isKept = (value: Node, inner: Scope) => inner.skipped || inner.accepting(value) !== undefined;
  if (node.kind === 'list') return node.items.some(({ value }, at) => isKept(value, scope.item(at, [value])));
  return (
    node.kind === 'map' &&
    [...node.entries].some(([key, { value }]) => isKept(value, scope.key(key)) || holdsKeptValue(value, scope.key(key)))
  );
}
