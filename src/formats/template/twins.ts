import { remembered } from '../../lists/remembered.ts';
import { Source } from '../source.ts';
import {
  isBlockScalar,
  isEntry,
  original,
  withComment,
  withEntries,
  withItems,
  withText,
  withValue,
  type Entry,
  type Node,
  type Scalar,
  type Slot,
} from '../tree.ts';
import { chunksIn, conceal, concealChunks, HAS_PRIVATE, REGION_END, REGION_START, reveal } from './actions.ts';
import type { Disguise } from './disguise.ts';

// Others see a template's tree with its real text and offsets. YAML's editor needs the tree of the disguise.
// So each node and slot of the one has a twin in the other.

/** A revision of a node is a copy of it, and so keeps this property. */
const TWIN = Symbol('twin');
type Twinned<T> = T & { [TWIN]?: T };

/** The tree of a disguise, as the template has it. */
export function revealed(top: Slot, disguise: Disguise, source: Source): Slot {
  const at = (offset: number) => (offset < 0 ? offset : disguise.offsetOf(offset));
  const known = new Map<Node | Slot, Node | Slot>();

  const slotOf = <T extends Slot>(slot: T): T =>
    remembered(known, slot, () => {
      const { previous, start, inner, content, end } = slot;
      const offsets = {
        previous: at(previous),
        start: at(start),
        inner: at(inner),
        content: at(content),
        end: at(end),
      };
      const key = isEntry(slot) && { key: nodeOf(slot.key) };
      return { ...slot, ...offsets, ...key, source, value: nodeOf(slot.value), [TWIN]: slot };
    }) as T;

  const nodeOf = (node: Node): Node =>
    remembered(known, node, () => {
      const placed = { source, start: at(node.start), end: at(node.end), [TWIN]: node };
      if (node.kind === 'scalar') return { ...node, ...placed, ...revealedScalar(node) };
      if (node.kind === 'list') return { ...node, ...placed, items: node.items.map(slotOf) };
      const entries = [...node.entries.values()].map(slotOf);
      const byKey = new Map(entries.map((entry) => [entry.key.text, entry]));
      return { ...node, ...placed, entries: byKey, written: node.written.map(slotOf) };
    }) as Node;

  return slotOf(top);
}

/** Quotes around an action decide the type of what it gives, so they are a part of the value. */
function revealedScalar(scalar: Scalar): Partial<Scalar> {
  const { text, source, start, end } = scalar;
  if (!HAS_PRIVATE.test(text)) return {};
  if (isBlockScalar(scalar)) return { text: reveal(text) };
  if (standsForRegion(scalar)) return { text: reveal(text.slice(1, -1)), style: 'plain', isRegion: true };
  return { text: reveal(source.text.slice(start, end)), style: 'plain' };
}

function standsForRegion({ text }: Scalar): boolean {
  return text.startsWith(REGION_START);
}

/** A revision of a template's tree, as a revision of its disguise's. */
export function concealed(node: Twinned<Node>): Node {
  const twin = node[TWIN];
  if (node.kind === 'scalar') return concealedScalar(node, twin as Scalar | undefined);
  const own = twin && twin.kind !== 'scalar' ? twin : node;
  const model = own.flow === node.flow ? own : { ...own, flow: node.flow };
  if (model.kind === 'list') return withItems(model, (node as typeof model).items.map(concealedSlot));
  return withEntries(model, [...(node as typeof model).entries.values()].map(concealedSlot<Entry>));
}

function concealedSlot<T extends Slot>(slot: T): T {
  const twin = (original(slot) as Twinned<T>)[TWIN] ?? slot;
  const revised = withValue(twin, concealed(slot.value));
  return slot.comment === undefined ? revised : withComment(revised, slot.comment);
}

function concealedScalar(scalar: Scalar, twin: Scalar | undefined): Scalar {
  const { text } = scalar;
  const model = twin ?? scalar;
  if (!text.includes('{{')) return withText(model, text);
  if (standsForRegion(model)) {
    return { ...withText(model, REGION_START + conceal(text) + REGION_END), quoting: 'double', isRegion: true };
  }
  if (isBlockScalar(model)) return withText(model, concealChunks(text, chunksIn(new Source(scalar.source.path, text))));
  return { ...withText(model, conceal(text)), style: 'plain', quoting: 'none' };
}
