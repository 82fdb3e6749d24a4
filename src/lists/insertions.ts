import { zip, type Link } from './sequence.ts';

/**
 * Places each new slot after the one that precedes it in the source. Walk the source in order, calling `pass`
 * for what the destination has already and `insert` for what is new; `into` then gives the destination's slots.
 */
export class Insertions<Key, T> {
  private readonly after = new Map<Key | undefined, T[]>();
  private last: Key | undefined;

  pass(key: Key): void {
    this.last = key;
  }

  insert(slot: T | undefined): void {
    if (!slot) return;
    const earlier = this.after.get(this.last);
    if (earlier) earlier.push(slot);
    else this.after.set(this.last, [slot]);
  }

  into(kept: Map<Key, T | undefined>): T[] {
    const slots = [...(this.after.get(undefined) ?? [])];
    for (const [key, slot] of kept) {
      if (slot) slots.push(slot);
      this.after.get(key)?.forEach((fresh) => slots.push(fresh));
    }
    return slots;
  }
}

/** Puts the linked items in the source's order, in the places that they held. The others stay where they are. */
export function inSourceOrder<T>(items: T[], links: Link[]): T[] {
  const bySourceIndex = links.toSorted(([, j], [, k]) => j - k);
  const reordered = [...items];
  for (const [[place], [from]] of zip(links, bySourceIndex)) reordered[place] = items[from]!;
  return reordered;
}
