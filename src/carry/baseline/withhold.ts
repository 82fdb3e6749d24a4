import type { Change } from '../../delta/change.ts';
import { pieceKey, type Piece } from '../../edits/pieces.ts';
import { withValue } from '../../formats/tree.ts';
import type { Outcome } from './outcome.ts';
import { divide } from './questions.ts';
import type { Reviewed } from './replan.ts';

export type Reason = Pick<Outcome, 'kept' | 'note'>;

/** A change that would be written, or one entry or hunk of it. */
export interface Part {
  /** For a piece, its `pieces` say which. */
  change: Change;
  piece: Piece | undefined;
}

/** The smallest parts of a change that can be written apart. */
export function partsOf(change: Change): Part[] {
  const { to } = change;
  const pieces = divisionOf(change)?.pieces;
  if (!pieces || !to) return [{ change, piece: undefined }];
  return pieces.map((piece) => {
    const provenance = change.provenanceByPiece?.get(pieceKey(piece)) ?? change.provenance;
    return { change: { ...change, provenance, pieces: { source: to, gaps: piece.gaps } }, piece };
  });
}

/**
 * Holds back some of what a file's review lets through. The review is changed in place.
 * @param judge gives the reason to hold a part back, if there is one. It is also given all the parts of that change.
 * @returns whether anything more is held
 */
export function withhold(reviewed: Reviewed, judge: (part: Part, all: Part[]) => Reason | undefined): boolean {
  const held = reviewed.plan.changes.filter((planned) => {
    const [first, ...others] = reviewed.outcomes.get(planned) ?? [{}];
    const change = { ...planned, ...first };
    const outcomes = first && !change.kept && narrowed(change, first, judge);
    if (outcomes) reviewed.outcomes.set(planned, [...outcomes, ...others]);
    return outcomes;
  });
  return held.length > 0;
}

function narrowed(change: Change, outcome: Outcome, judge: Parameters<typeof withhold>[1]): Outcome[] | undefined {
  const { from, to } = change;
  const parts = partsOf(change);
  const judged = parts.map((part) => ({ ...part, reason: judge(part, parts) }));
  const held = judged.filter(({ reason }) => reason);
  if (held.length === 0) return undefined;
  const free = judged.flatMap(({ piece, reason }) => (piece && !reason ? [piece] : []));
  const merged = free.length > 0 ? divisionOf(change)?.apply(free) : undefined;
  if (!merged || !from || !to) return [{ ...outcome, ...held[0]?.reason }];
  return [
    { ...outcome, to: withValue(from, merged), pieces: { source: to, gaps: free.flatMap(({ gaps }) => gaps) } },
    ...held.map(({ change: { pieces }, reason }) => ({ ...outcome, ...reason, to, pieces })),
  ];
}

/** A piece is divided once, so that those which are judged are those which are applied. */
const divisions = new WeakMap<Change, ReturnType<typeof divide>>();

function divisionOf(change: Change): ReturnType<typeof divide> {
  const { from, to, scope, reorder } = change;
  if (!divisions.has(change)) {
    divisions.set(change, from && !reorder ? divide(from.value, to?.value, scope) : undefined);
  }
  return divisions.get(change);
}
