import { findDocument } from '../delta/match/documents.ts';
import { slotAt } from '../delta/match/locate.ts';
import { hasMarkers, policyOf } from '../delta/merge/comments.ts';
import type { FilePlan } from '../delta/plan.ts';
import { original, type Slot } from '../formats/tree.ts';
import type { Scope } from '../paths/scope.ts';
import { isCollection, scalarsIn, visitOf } from '../paths/walk.ts';
import type { Place } from './finding.ts';
import type { Plans, Versions } from './rows.ts';

/** The values of one document whose Flux marker a pull request adds, removes or repoints without following the source. */
export function markerPlaces({ before, after }: Versions, top: Scope, plans: Plans): Place[] {
  if (!before || !after || before === after || !(hasMarkers([before]) || hasMarkers([after]))) return [];
  const inSource = ({ wanted, rules }: FilePlan, scope: Scope) => {
    const document = findDocument(after, wanted, rules, { wholeFiles: top.document === undefined });
    return document && slotAt(document, scope);
  };
  return scalarsIn(visitOf(after, top), isCollection).flatMap(({ slot: now, scope }): Place[] => {
    const old = scope.skipped ? undefined : slotAt(before, scope);
    if (!old || policyOf(old) === policyOf(now)) return [];
    const [wantedBefore, wanted] = [inSource(plans.base, scope), inSource(plans.head, scope)];
    if (followsSource(policyOf(now), wantedBefore, wanted)) return [];
    const facts = { writes: true, agrees: false, sourceChanges: false, indivisible: true, repoints: true };
    return [{ ...facts, scope, root: after, near: now, additions: [], before: old, after: now, wantedBefore, wanted }];
  });
}

/** The source gives the policy through a transform, or takes the same one in this pull request. */
function followsSource(policy: string | undefined, before: Slot | undefined, now: Slot | undefined): boolean {
  if (policy !== undefined && policy === policyOf(now)) return true;
  const [oldPolicy, newPolicy] = [before, now].map((slot) => policyOf(slot && original(slot)));
  return now !== undefined && policy === newPolicy && (newPolicy !== oldPolicy || policy === undefined);
}
