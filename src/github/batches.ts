import { statusOf } from './client.ts';
import { refusalOf } from './refusals.ts';

/** Asks about many things in few requests. GitHub gives a query ten seconds, so one that is too heavy is halved. */
export async function inBatches<Item, Answer>(
  items: Item[],
  most: number,
  ask: (batch: Item[]) => Promise<Answer[]>,
): Promise<Answer[]> {
  const answers: Answer[] = [];
  for (let at = 0, size = most; at < items.length;) {
    const batch = items.slice(at, at + size);
    try {
      answers.push(...(await ask(batch)));
      at += batch.length;
    } catch (error) {
      const isTooHeavy = [502, 504].includes(statusOf(error) ?? 0) || refusalOf(error) === 'too-heavy';
      if (!isTooHeavy || batch.length === 1) throw error;
      size = Math.ceil(batch.length / 2);
    }
  }
  return answers;
}

export function secondsOf(time: string): number {
  return Date.parse(time) / 1000;
}
