import type { Edit } from '../../edits/edit.ts';
import { fingerprint } from '../../formats/equal.ts';
import type { Slot } from '../../formats/tree.ts';
import type { Reason } from '../../gate/finding.ts';
import { remembered } from '../../lists/remembered.ts';
import { nearTo, stablePath, type Scope } from '../../paths/scope.ts';
import { travelling, type Part } from '../review.ts';
import type { Objection, RehearsalFacts } from './facts.ts';
import { holding, type WaitRule } from './rule.ts';

const NOTES: Partial<Record<Reason, string>> = {
  'other-thing': 'nothing shows that this is the thing that the source changed',
  'set-twice': 'the destination sets this already, in its own way',
};

/**
 * A change waits if the gate would not call the result promoted, or if a second sync would write more. That happens
 * among repeated lines and unnamed items, where a change can be read in several ways.
 */
export const isAmbiguous: WaitRule<RehearsalFacts> = (reviews, { rehearse }) =>
  [...rehearse(reviews)].flatMap(([review, objections]) => {
    const suspectsOf = suspectsAmong(travelling(review));
    return objections.flatMap((objection) => {
      const note = (objection.reason && NOTES[objection.reason]) ?? 'it cannot be told apart from what stays';
      return holding(suspectsOf(objection), () => ({ kept: 'conflict', note, isUnsafe: true }));
    });
  });

/** Finds the fewest parts that may have caused an objection: the same lines or item, else the same place, else all. */
function suspectsAmong(parts: Part[]): (objection: Objection) => Part[] {
  const byDetail = new Map<string, Part[]>();
  for (const part of parts) {
    const { scope } = part.change;
    const item = scope.lineage.find(({ segment }) => segment?.kind === 'index')?.place;
    for (const detail of detailsOf(scope, part.edit ? [part.edit] : [], [item?.items[item.index]])) {
      remembered(byDetail, detail, () => []).push(part);
    }
  }
  const given = new Set<string>();
  return ({ scope, edits = [], unnamedItem }) => {
    const details = detailsOf(scope, edits, [unnamedItem?.before, unnamedItem?.after]);
    const closest = details.flatMap((detail) => byDetail.get(detail) ?? []);
    if (closest.length > 0) return closest;
    // Each place is given once, however many objections it has.
    if (given.has(stablePath(scope))) return [];
    given.add(stablePath(scope));
    const isNear = nearTo([scope]);
    const near = parts.filter(({ change }) => isNear(change.scope));
    return near.length > 0 ? near : parts;
  };
}

function detailsOf(scope: Scope, edits: Edit[], items: (Slot | undefined)[]): string[] {
  const contents = items.flatMap((item) => (item ? [fingerprint(item.value)] : []));
  const lines = edits.flatMap((edit) => (edit.kind === 'value' ? [] : [...edit.removed, ...edit.added]));
  return (contents.length > 0 ? contents : lines).map((detail) => stablePath(scope) + detail);
}
