import type { Arming } from '../../promotion/arming.ts';
import { withMemory } from '../../promotion/memory.ts';
import { newestCommitOf, type Promotion } from '../../promotion/plan.ts';
import { renderPromotion } from '../../report/markdown/promotion.ts';
import type { Report } from '../../report/model.ts';
import { linksOf, type Job } from '../job.ts';
import { BUDGET } from '../publish.ts';

/** Room in a body for its markers, for what it remembers, and for what people write around them. */
const RESERVED_BYTES = 8000;

/** @param proposed undefined if nothing is left to write. Its `arming` says whether auto-merge is really on. */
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
      waits: promotion.waits,
    },
    { links: { ...linksOf(job, proposed?.head), run: undefined }, budget: BUDGET - RESERVED_BYTES, timeless: true },
  );
  const from = proposed && newestCommitOf(promotion)?.id.slice(0, 12);
  return withMemory(text, { ...promotion.memory, from, armed: arming.allowed });
}
