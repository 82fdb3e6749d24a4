import type { Link } from './sequence.ts';

/** Places each new slot after the one that precedes it in the source. */
export class Insertions<Key, T> {
  private readonly after = new Map<Key | undefined, T[]>();
  private last: Key | undefined;

  pass(key: Key): void {
    this.last = key;
  }

  insert(slot: T | undefined): void {
    if (slot && !this.after.get(this.last)?.push(slot)) this.after.set(this.last, [slot]);
  }

  into(kept: Map<Key, T | undefined>): T[] {
    const slots = [...(this.after.get(undefined) ?? [])];
    for (const [key, slot] of kept) {
      if (slot) slots.push(slot);
      for (const fresh of this.after.get(key) ?? []) slots.push(fresh);
    }
    return slots;
  }
}

/** Reorders the linked items among their own places; the others stay where they are. */
export function inSourceOrder<T>(items: [number, T][], links: Link[]): [number, T][] {
  const places = new Set(links.map(([i]) => i));
  const queue = links.toSorted(([, j], [, k]) => k - j);
  return items.map((item) => (places.has(item[0]) ? items[queue.pop()![0]]! : item));
}
