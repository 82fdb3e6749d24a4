import type { Warning, WarningCode } from '../../errors/warnings.ts';
import { identical } from '../../formats/equal.ts';
import { innerSlot, withInner } from '../../formats/open.ts';
import {
  children,
  get,
  isBlockCollection,
  isNull,
  lineOf,
  textAt,
  withEntries,
  withItems,
  withValue,
  type Entry,
  type Mapping,
  type Node,
  type Sequence,
  type Slot,
} from '../../formats/tree.ts';
import { Insertions, inSourceOrder } from '../../lists/insertions.ts';
import { partnersIn, type Link } from '../../lists/sequence.ts';
import { isCiphertext } from '../../meaning/ciphertext.ts';
import { itemSegment } from '../../paths/items.ts';
import { formatPath } from '../../paths/path.ts';
import type { Accepted } from '../../paths/rules.ts';
import { withoutSkipped, type Scope } from '../../paths/scope.ts';
import { visitOf, walk, type Visit } from '../../paths/walk.ts';
import type { Change, ChangeReview } from '../change.ts';
import { align, crosses, isScalarList } from '../match/align.ts';
import { equivalent } from '../match/equivalent.ts';
import { commentsOf, droppedMarker, hasMarkers, policyOf, taking } from './comments.ts';
import { mergeScalarLists } from './scalar-list.ts';

/**
 * Builds what the destination should become, and lists the changes on the way. Throughout, `from` is the
 * destination's slot and `to` the source's; a method returns the slot to write, or undefined to write none.
 */
export class Merger {
  readonly changes: Change[] = [];
  readonly warnings: Warning[] = [];
  /** The `accepted` entry that covers the value being merged, and so everything inside it. */
  private accepted: Accepted | undefined;
  private root!: Slot;
  private sourceRoot: Slot | undefined;

  /** Whether the source's document has Flux markers, which can differ where all values agree. */
  private hasMarkers = false;

  constructor(private readonly review: ChangeReview = (change) => change) {}

  existingDocument(from: Slot, to: Slot | undefined, scope: Scope): Slot | undefined {
    this.root = from;
    this.sourceRoot = to;
    this.hasMarkers = to !== undefined && hasMarkers([to]);
    if (to) return this.existing(from, to, scope);
    if (scope.skipped) return from;
    return this.record({ scope, from, to: undefined, near: from, kept: scope.accepting(from.value) });
  }

  /** The destination has no values of its own to keep in a new document, so skipped values are copied too. */
  newDocument(to: Slot, scope: Scope): Slot | undefined {
    this.root = this.sourceRoot = to;
    this.hasMarkers = hasMarkers([to]);
    if (scope.skipped) return undefined;
    const written = this.record({ scope, from: undefined, to, near: undefined, kept: scope.accepting(undefined) });
    if (written && withoutSkipped(to.value, scope) !== to.value) {
      this.warn(
        'skipped-values',
        to,
        'This is new to the destination, so it carries the source’s values at skipPath paths. Check them.',
      );
    }
    return written;
  }

  private added<T extends Slot>(to: T, scope: Scope, parent: Slot): T | undefined {
    const value = withoutSkipped(to.value, scope);
    if (!value) return undefined;
    const kept = this.accepted ?? scope.accepting(undefined);
    const written = this.record({ scope, from: undefined, to: withValue(to, value), near: parent, kept });
    if (written && value !== to.value && scope.name === undefined) {
      this.warn(
        'skipped-values',
        to,
        `The new item ${formatPath(scope.path)} arrives without its skipPath values. Set them in the destination.`,
      );
    }
    return written;
  }

  private existing<T extends Slot>(from: T, to: T | undefined, scope: Scope): T | undefined {
    if (to && isCiphertext(from) && isCiphertext(to)) return this.ownCiphertext(from, to, scope);
    if (scope.skipped || this.isSettled(from, to)) return from;
    const outer = this.accepted;
    this.accepted ??= scope.accepting(from.value);
    const merged = this.insideString(from, to, scope) ?? this.byKind(from, to, scope);
    this.accepted = outer;
    return merged;
  }

  private isSettled(from: Slot, to: Slot | undefined): boolean {
    return !this.hasMarkers && identical(from.value, to?.value);
  }

  /** Each side encrypts for itself, so only the names of a SealedSecret's keys can be compared. */
  private ownCiphertext<T extends Slot>(from: T, to: Slot, scope: Scope): T {
    const keysOf = ({ value }: Slot) => (value.kind === 'map' ? [...value.entries.keys()] : []);
    const lacking = (side: string, own: Slot, other: Slot) => {
      const keys = keysOf(own).filter((key) => !get(other.value, key));
      return keys.length > 0 ? [`only the ${side} has ${keys.join(', ')}`] : [];
    };
    const found = [...lacking('source', to, from), ...lacking('destination', from, to)];
    if (found.length > 0) {
      const remedy = 'Ciphertext is never promoted: seal each key for the side that needs it.';
      this.warn('sealed-secret', from, `In ${formatPath(scope.path)}, ${found.join(', and ')}. ${remedy}`);
    }
    return from;
  }

  /** Merges the keys inside a string. Undefined where the string can only change whole. */
  private insideString<T extends Slot>(from: T, to: T | undefined, scope: Scope): T | undefined {
    const inner = innerSlot(from.value);
    if (!inner) return undefined;
    const other = innerSlot(to?.value);
    // Where the source has no text, what the destination keeps must still stay.
    const isBlank = !to || (to.value.kind === 'scalar' && !textAt(to.value));
    const isEmptied = isBlank && scope.name !== undefined && holdsKeptValue(inner.value, scope);
    if (!isEmptied && other?.value.kind !== inner.value.kind) return undefined;
    const merged = this.byKind(inner, other, scope, isEmptied);
    return merged && withValue(from, withInner(from.value, merged.value, textAt(to?.value)));
  }

  private byKind<T extends Slot>(from: T, to: T | undefined, scope: Scope, emptied = false): T | undefined {
    const wanted = emptied ? emptyLike(from.value) : this.wantedValue(from, to, scope);
    return wanted ? this.update(from, wanted, scope, to) : this.replace(from, undefined, scope);
  }

  /**
   * The source's value, unless taking it would drop skipped or accepted values along with the mapping or list that
   * holds them. Then it is an empty one, which merges into just those values. A removed list item takes them along.
   */
  private wantedValue(from: Slot, to: Slot | undefined, scope: Scope): Node | undefined {
    const old = from.value;
    if (old.kind === 'scalar' || (to?.value.kind === old.kind && to.value.tag === old.tag)) return to?.value;
    const isRemovedItem = !to && scope.name === undefined;
    if (isRemovedItem || !holdsKeptValue(old, scope)) return to?.value;
    if (to) {
      this.warn(
        'skipped-values',
        from,
        `${formatPath(scope.path)} holds skipped values, so it cannot take the source’s type.`,
      );
    }
    return emptyLike(old);
  }

  /** Merges two mappings or two lists part by part. Anything else changes as one value. */
  private update<T extends Slot>(from: T, wanted: Node, scope: Scope, to: Slot | undefined): T | undefined {
    const old = styledToHold(from.value, wanted);
    const revised = (value: Node) => (value === old ? from : withValue(from, value));
    if (wanted.tag === old.tag) {
      if (old.kind === 'map' && wanted.kind === 'map') return revised(this.mapping(old, wanted, scope, from));
      if (old.kind === 'list' && wanted.kind === 'list') {
        if (!isScalarList(old, wanted)) return revised(this.list(old, wanted, scope, from));
        const list = mergeScalarLists(old, wanted, scope);
        if (list === old) return from;

        return this.record({ scope, from, to: withValue(from, list), near: from, wanted });
      }
    }
    const value = withoutSkipped(wanted, scope);
    // The source has only skipped values here. An empty key may stay, but any other value is a difference.
    if (!value) return isNull(old) ? from : this.replace(from, undefined, scope);
    const isSame = equivalent(old, value, scope);
    const taken = taking(from, isSame ? old : value, to);
    const policy = this.hasMarkers && policyOf(taken) !== policyOf(from) ? policyOf(taken) : undefined;
    if (isSame && policy === undefined) return from;
    return this.record({ scope, from, to: taken, near: from, note: policy && `its image policy becomes ${policy}` });
  }

  private mapping(old: Mapping, wanted: Mapping, scope: Scope, from: Slot): Mapping {
    const merged = new Map<string, Entry | undefined>();
    for (const [key, entry] of old.entries) {
      const other = wanted.entries.get(key);
      // Most entries are identical, and checking that first saves making a scope for them.
      merged.set(key, this.isSettled(entry, other) ? entry : this.existing(entry, other, scope.key(key)));
    }
    const insertions = new Insertions<string, Entry>();
    for (const [key, entry] of wanted.entries) {
      if (merged.has(key)) insertions.pass(key);
      else insertions.insert(this.added(entry, scope.key(key), from));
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
    const scopeOf = ({ value }: Slot, index: number, list: Sequence, other?: Slot) =>
      scope.item(index, [value, other?.value], itemSegment(value, index, keys), list.items);

    const partners = partnersIn(wanted.items, links);
    const skipped = new Set<number>();
    const merged = new Map<number, Slot | undefined>();
    for (const [i, item] of old.items.entries()) {
      const other = partners.get(i);
      const inner = scopeOf(item, i, old, other);
      if (inner.skipped) skipped.add(i);
      const result = this.existing(item, other, inner);
      merged.set(i, !keys && result && other && replacesItem(item, result, other) ? other : result);
    }

    const oldIndexes = new Map(links.map(([i, j]) => [j, i]));
    const insertions = new Insertions<number, Slot>();
    for (const [j, item] of wanted.items.entries()) {
      const i = oldIndexes.get(j);
      if (i === undefined) insertions.insert(this.added(item, scopeOf(item, j, wanted), from));
      else if (!skipped.has(i)) insertions.pass(i);
    }

    const compared = links.filter(([i]) => !skipped.has(i));
    const reorders = ordered && crosses(compared) && this.reorder(from, old, compared, scope);
    return withItems(old, insertions.into(reorders ? new Map(inSourceOrder([...merged], compared)) : merged));
  }

  /** Records a new order as a change of its own, and returns whether it is to be written. */
  private reorder(from: Slot, old: Sequence, links: Link[], scope: Scope): boolean {
    const to = withValue(from, withItems(old, inSourceOrder(old.items, links)));
    return this.record({ scope, from, to, near: from, reorder: true }) !== from;
  }

  /** With no value, removes the slot. */
  private replace<T extends Slot>(from: T, value: Node | undefined, scope: Scope): T | undefined {
    return this.record({ scope, from, to: value && withValue(from, value), near: from });
  }

  /** Lists a change, and returns its new slot, or the old one if the change is not to be written. */
  private record<T extends Slot>(
    found: Omit<Change, 'root' | 'sourceRoot' | 'from' | 'to'> & { from: T | undefined; to: T | undefined },
  ): T | undefined {
    const { root, sourceRoot } = this;
    const change = this.review({ ...found, root, sourceRoot, kept: found.kept ?? this.accepted });
    const unmarked = !change.kept && change.to && this.hasMarkers && droppedMarker(change.to);
    if (unmarked) {
      const remedy = 'Add a transform for the policy’s name, or write the marker by hand.';
      this.warn(
        'image-policy',
        unmarked,
        `This arrives without its $imagepolicy marker, which names the source’s policy. ${remedy}`,
      );
    }
    this.changes.push(change);
    // A review may put a value of its own in `to`, which it makes from the same slot.
    return change.kept ? found.from : (change.to as T | undefined);
  }

  warn(code: WarningCode, slot: Slot, message: string): void {
    this.warnings.push({ code, file: slot.source.path, line: lineOf(slot), message });
  }
}

/** `[]` and `{}` can only be written in flow style, so that style is no choice to preserve once they are filled. */
function styledToHold(old: Node, wanted: Node): Node {
  const isEmpty = old.kind !== 'scalar' && children(old).length === 0;
  return isEmpty && isBlockCollection(wanted) ? { ...old, flow: false } : old;
}

function emptyLike(node: Node): Node {
  if (node.kind === 'scalar') return node;
  return node.kind === 'map' ? withEntries(node, []) : withItems(node, []);
}

/** Whether an unnamed item has become quite another, so that its comments would now describe the wrong one. */
function replacesItem(old: Slot, result: Slot, wanted: Slot): boolean {
  if (old === result || old.value.kind !== 'map' || !identical(result.value, wanted.value)) return false;
  const entries = [...old.value.entries];
  if (entries.some(([key, { value }]) => identical(value, get(wanted.value, key)))) return false;
  const commentsIn = (item: Slot) => [item, ...children(item.value)].map(commentsOf).join('');
  const hasOwnComments = commentsIn(wanted) !== '' || entries.every(([key]) => !get(wanted.value, key));
  return hasOwnComments && commentsIn(old) !== '' && commentsIn(old) !== commentsIn(wanted);
}

/** Whether a value holds one that is skipped or accepted. What lies inside a list's item goes with the item. */
function holdsKeptValue(holder: Node, scope: Scope): boolean {
  const top = visitOf(holder, scope);
  const enters = (visit: Visit) =>
    (visit === top || visit.scope.name !== undefined) && (visit.scope.skipsBelow || visit.scope.acceptsBelow);
  const [, ...inside] = walk(top, enters);
  return inside.some(({ node, scope }) => scope.skipped || scope.accepting(node) !== undefined);
}
