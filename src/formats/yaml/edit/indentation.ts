import { columnAt } from '../../source.ts';
import { firstBlockSlot, isEntry, original, writtenSlots, type Slot } from '../../tree.ts';
import { startsLine } from '../comments.ts';

/** How far a file indents a mapping and a list beneath a key. Undefined where it has no example. */
export interface Indentation {
  map?: number;
  list?: number;
}

/** How many columns the block collection under a key is indented from that key. */
export function nestedIndent(slot: Slot): number | undefined {
  const { value, source, start, alias } = original(slot);
  const first = firstBlockSlot(value);
  if (!first || !isEntry(slot) || alias !== undefined || start < 0) return undefined;
  return startsLine(first) ? columnAt(source.text, first.start) - columnAt(source.text, start) : undefined;
}

/** The commonest indentation among `slots`, looking `depth` levels down. */
export function detectIndentation(slots: Slot[], depth = Infinity): Indentation {
  const votes: Record<keyof Indentation, number[]> = { map: [], list: [] };
  const visit = (slot: Slot, level: number) => {
    if (slot.value.kind === 'scalar') return;
    const indent = nestedIndent(slot);
    const tally = votes[slot.value.kind];
    if (indent !== undefined) tally[indent] = (tally[indent] ?? 0) + 1;
    if (level < depth && slot.alias === undefined) {
      for (const child of writtenSlots(slot.value)) visit(child, level + 1);
    }
  };
  for (const slot of slots) visit(slot, 1);
  const winner = (tally: number[]) =>
    tally.length > 0 ? tally.indexOf(Math.max(...tally.filter(Boolean))) : undefined;
  return { map: winner(votes.map), list: winner(votes.list) };
}
