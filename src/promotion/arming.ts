import type { Blockers } from '../gate/verdict.ts';
import { countRows, type Report } from '../report/model.ts';
import { REQUEST } from './choices.ts';
import { wasDeclinedOnce } from './memory.ts';
import type { Promotion } from './plan.ts';
import type { Wave } from './waves.ts';

/** Whether a promotion may merge by itself, and if the config asks for that in vain, why not. */
export type Arming = { allowed: true } | { allowed: false; why?: string };

export function armingOf(
  promotion: Promotion,
  { blockers, report }: { blockers: Blockers; report: Report },
  wave: Wave,
): Arming {
  const { pair, carried, memory, isBackport } = promotion;
  if (!pair.promote.autoMerge || isBackport) return { allowed: false };
  const others = carried.filter(({ isVersion }) => !isVersion);
  const reasons: [boolean, string][] = [
    [blockers.any, 'only an approval lets it through the gate'],
    // The gate lets a person end a hotfix, but a promotion must not end one by itself.
    [countRows(report, ({ reason }) => reason === 'ends-hotfix') > 0, 'it ends a hotfix'],
    [carried.some(({ change }) => change.provenance?.revert), 'it brings back a release that was reverted'],
    [carried.some(({ id }) => id.startsWith(REQUEST)), 'it has a change that would otherwise be kept'],
    [carried.some(({ parts }) => parts.some(({ lacks }) => lacks)), 'a version came with a setting that stays behind'],
    [memory.unsure, 'the list of declined changes was lost or altered'],
    [
      wasDeclinedOnce(
        memory,
        carried.map(({ id }) => id),
      ),
      'a change like one of these was declined before',
    ],
    [wave.skipped, 'an earlier wave went without one of its changes'],
    [
      pair.promote.autoMergeScope === 'versions' && (others.length > 0 || carried.length === 0),
      'it changes more than versions',
    ],
    [
      others.some(({ change }) => change.provenance?.origin !== 'source'),
      'history cannot say where one of its changes came from',
    ],
  ];
  const why = reasons.find(([applies]) => applies)?.[1];
  return why === undefined ? { allowed: true } : { allowed: false, why };
}
