/** A time in which every write to a destination needs approval. Each end is a date or a time. */
export interface Freeze {
  from?: string;
  until: string;
  reason: string;
}

const DAY_MS = 86_400_000;

/** @param now milliseconds since 1970 */
export function freezeAt(freezes: Freeze[] | undefined, now: number): Freeze | undefined {
  return freezes?.find(
    ({ from, until }) => (from === undefined || Date.parse(from) <= now) && now < endOfFreeze(until),
  );
}

/** A date stands for the whole of that day, in UTC. */
export function endOfFreeze(until: string): number {
  return Date.parse(until) + (until.length === 10 ? DAY_MS : 0);
}

/** Whether a freeze is in force, or begins within some milliseconds. */
export function freezesWithin(freezes: Freeze[] | undefined, now: number, span: number): boolean {
  return (freezes ?? []).some(
    ({ from, until }) => (from === undefined || Date.parse(from) <= now + span) && now < endOfFreeze(until),
  );
}
