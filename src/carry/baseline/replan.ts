import type { Change } from '../../delta/change.ts';
import { planFile, type FilePlan } from '../../delta/plan.ts';
import type { Warning } from '../../errors/warnings.ts';
import { formatPath } from '../../paths/path.ts';
import type { LocatedFile, PlannedFile } from './files.ts';
import type { Outcome } from './outcome.ts';

/** A mirror's plan of one file, with what is to become of each change. */
export interface Reviewed extends PlannedFile {
  /** A change that is not in here stays as it was planned. */
  outcomes: Map<Change, Outcome[]>;
  /** For a file with nothing in it to compare: whether it may be created or deleted. */
  mayComeOrGo: boolean;
  warnings: Warning[];
}

/** A file that is reviewed against a baseline. */
export type Review = Reviewed & LocatedFile;

/** A change with no outcome is not written, and no report lists it, so its reason does not matter. */
const UNLISTED: Outcome = { kept: 'standing' };

/** Plans a file again, writing only what its review lets through. */
export function replan({ plan, outcomes, mayComeOrGo, warnings }: Reviewed): FilePlan {
  if (plan.changes.length === 0) {
    return mayComeOrGo ? plan : { ...plan, action: plan.source ? 'none' : 'destinationOnly' };
  }
  const byKey = new Map([...outcomes].map(([change, some]) => [changeKey(change), some]));
  const changes: Change[] = [];
  const review = (change: Change) => {
    const [first, ...others] = byKey.get(changeKey(change)) ?? [{}];
    const keptPieces = others.map((outcome) => ({ ...change, ...outcome }));
    if (first) changes.push(change, ...keptPieces);
    Object.assign(change, first ?? UNLISTED);
  };
  const next = planFile({ ...plan, review, unguarded: false });
  return { ...next, changes, warnings: [...next.warnings, ...warnings] };
}

/** Holds back every change of a file, and with them its coming or going. */
export function holdWhole(reviewed: Reviewed, reason: Pick<Outcome, 'kept' | 'note'>): void {
  for (const change of reviewed.plan.changes) {
    reviewed.outcomes.set(change, [{ ...reviewed.outcomes.get(change)?.[0], ...reason }]);
  }
  reviewed.mayComeOrGo = false;
}

function changeKey({ scope, reorder, from }: Change): string {
  return JSON.stringify([scope.document, formatPath(scope.path), reorder, !from]);
}
