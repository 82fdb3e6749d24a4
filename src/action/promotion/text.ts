import type { Arming } from '../../promotion/arming.ts';
import { withMemory } from '../../promotion/memory.ts';
import type { Promotion } from '../../promotion/plan.ts';
import { renderPromotion } from '../../report/markdown/promotion.ts';
import type { Report } from '../../report/model.ts';
import { linksOf, type Job } from '../job.ts';
import { BUDGET } from '../publish.ts';

/** Room in a body for its markers, for what it remembers, and for what people write around them. */
const RESERVED_BYTES = 6000;

/** @param proposed undefined if nothing is left to write */
export function textOf(
  job: Job,
  promotion: Promotion,
  proposed?: { report: Report; head: string; arming: Arming },
): string {
  const arming = proposed?.arming ?? { allowed: false };
  const text = renderPromotion(
    {
      plan: promotion.draft.finish('plan'),
      check: proposed?.report,
      unarmedBecause: arming.allowed ? undefined : arming.why,
    },
    { links: { ...linksOf(job, proposed?.head), run: undefined }, budget: BUDGET - RESERVED_BYTES, timeless: true },
  );
  return withMemory(text, { ...promotion.memory, armed: arming.allowed });
}
