import { findIdentity, itemSegment } from '../delta/align.ts';
import { hasMarkers, policyOf } from '../delta/comments.ts';
import { findDocument } from '../delta/documents.ts';
import { slotAt } from '../delta/locate.ts';
import type { FilePlan } from '../delta/plan.ts';
import type { Scope } from '../delta/scope.ts';
import { original, type Slot } from '../yaml/tree.ts';
import type { Place } from './finding.ts';
import type { Versions } from './rows.ts';

interface Plans {
  base: FilePlan;
  head: FilePlan;
}

/** The values of one document whose Flux marker a pull request adds, removes or repoints without following the source. */
export function markerPlaces({ before, after }: Versions, top: Scope, plans: Plans): Place[] {
  if (!before || !after || before === after || !(hasMarkers([before]) || hasMarkers([after]))) return [];
  const inSource = ({ wanted, rules }: FilePlan, scope: Scope) => {
    const document = findDocument(after, wanted, rules, { wholeFiles: top.document === undefined });
    return document && slotAt(document, scope);
  };
  return [...leavesOf(after, top)].flatMap(([now, scope]): Place[] => {
    const old = slotAt(before, scope);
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

function* leavesOf(slot: Slot, scope: Scope): Generator<[Slot, Scope]> {
  const { value } = slot;
  if (scope.skipped) return;
  if (value.kind === 'scalar') yield [slot, scope];
  else if (value.kind === 'map') for (const [key, entry] of value.entries) yield* leavesOf(entry, scope.key(key));
  else {
    const keys = findIdentity(value.items, [], scope);
    for (const [at, item] of value.items.entries()) {
      yield* leavesOf(item, scope.item(at, [item.value], itemSegment(item.value, at, keys), value.items));
    }
  }
}
