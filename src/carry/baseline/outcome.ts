import type { Change, KeptReason, Provenance } from '../../delta/change.ts';
import { hazardOf } from '../../delta/hazards.ts';
import { commonOrder, itemsBetween } from '../../delta/match/sequence.ts';
import { repoints } from '../../delta/merge/comments.ts';
import { pieceKey, type Piece } from '../../edits/pieces.ts';
import { splitValue } from '../../edits/split.ts';
import { children, textAt, withValue, type Node, type Slot } from '../../formats/tree.ts';
import { arrivalOf, type Arrival } from './foreign.ts';
import type { Examined, Question } from './questions.ts';

/** The verdict on one question. */
export interface Answer {
  question: Question;
  kept: KeptReason | undefined;
  note?: string;
  provenance: Provenance | undefined;
}

/** What becomes of a change. A list or text that is merged in pieces has one for what travels, and one for each reason to keep. */
export type Outcome = Partial<Pick<Change, 'kept' | 'note' | 'provenance' | 'provenanceByPiece' | 'to' | 'pieces'>>;

/** Says why something that would travel needs a value of the destination's own, if it does. */
export type Inspect = (arrival: Arrival, question: Question) => string | undefined;

type Divided = NonNullable<Examined['divided']>;

export function outcomesOf(examined: Examined, answers: Answer[], inspect: Inspect): Outcome[] {
  const { change } = examined;
  return proposedOutcomes(examined, answers, inspect).map((outcome) => {
    if (outcome.kept) return outcome;
    const to = withOwnMarker(change.from, outcome.to ?? change.to);
    if (to === change.from) return { kept: 'standing' };
    return { ...outcome, to, ...hazardOf({ ...change, to }) };
  });
}

/** Which policy an environment follows is its own choice, which a new value must not take along. */
function withOwnMarker(from: Slot | undefined, to: Slot | undefined): Slot | undefined {
  return from && to && repoints(from, to) ? withValue(from, to.value) : to;
}

function proposedOutcomes({ change, divided }: Examined, given: Answer[], inspect: Inspect): Outcome[] {
  const answers = given.map((answer): Answer => {
    const arrival = answer.kept ? undefined : arrivalFor(change, divided, answer.question.piece);
    const note = arrival && inspect(arrival, answer.question);
    return note ? { ...answer, kept: 'needs-value', note } : answer;
  });
  if (!divided) return answers.map(({ kept, note, provenance }) => ({ kept, note, provenance }));

  const isList = divided.source.value.kind === 'list';
  const settled = isList ? withReplacementsWhole(answers, divided) : withHunksWhole(answers);
  const merged = merge(change, divided, piecesOf(settled.filter(({ kept }) => !kept)));
  const final = settled.map((answer): Answer => {
    const doesNotFit = !answer.kept && !merged;
    return doesNotFit ? { ...answer, kept: 'conflict', note: 'it does not fit among what stays' } : answer;
  });
  return [...new Set([undefined, ...final.map(({ kept }) => kept)])].flatMap((kept) => {
    const alike = final.filter((answer) => answer.kept === kept);
    const [first] = alike;
    if (!first) return [];
    const { note, provenance } = first;
    const to = kept || !merged || !change.from ? change.to : withValue(change.from, merged);
    const gaps = piecesOf(alike).flatMap((piece) => piece.gaps);
    return [
      {
        kept,
        note,
        provenance,
        provenanceByPiece: new Map(alike.map((answer) => [pieceKey(answer.question.piece), answer.provenance])),
        to,
        pieces: alike.length < final.length ? { source: divided.source, gaps } : undefined,
      },
    ];
  });
}

function piecesOf(answers: Answer[]): Piece[] {
  return answers.flatMap(({ question }) => question.piece ?? []);
}

function arrivalFor({ scope, from, to, reorder }: Change, divided: Divided | undefined, piece: Piece | undefined) {
  if (!to || reorder) return undefined;
  if (!divided || !piece) return arrivalOf(to.value, scope.name, from?.value);
  const { untransformed } = arrivalOf(divided.source.value, undefined, undefined);
  return { texts: piece.added, untransformed, replaced: piece.removed.join('\n') };
}

/**
 * Where the source put some entries in the place of others, they all travel or all wait. If only the source
 * had the old ones, the new ones are its own too.
 */
function withReplacementsWhole(answers: Answer[], { source, atBaseline }: Divided): Answer[] {
  const textsOf = (list: Node | undefined) => (list ? children(list) : []).map(({ value }) => textAt(value) ?? '');
  const [then, now] = [textsOf(atBaseline.source), textsOf(source.value)];
  const shared = new Set([...textsOf(atBaseline.destination), ...now]);
  const held = new Map<Answer, Pick<Answer, 'kept' | 'note'>>();
  for (const [removed, added] of itemsBetween(commonOrder(then, now), then, now)) {
    if (removed.length === 0 || added.length === 0) continue;
    const parts = answers.filter(
      ({ question: { piece } }) =>
        piece?.removed.some((text) => removed.includes(text)) || piece?.added.some((text) => added.includes(text)),
    );
    const isOwn = removed.every((text) => !shared.has(text));
    const holder = isOwn
      ? { kept: 'own' as const, note: undefined }
      : parts.find(({ kept, question }) => kept && question.since.sourceMoved);
    const travelling = parts.filter(({ kept, question }) => !kept && !question.since.version);
    for (const part of holder ? travelling : []) held.set(part, { kept: holder?.kept, note: holder?.note });
  }
  return answers.map((answer) => ({ ...answer, ...held.get(answer) }));
}

/** Neighbouring lines that the source changed may be one edit, so if one must wait they all do. A line that is each side's own holds none back. */
function withHunksWhole(answers: Answer[]): Answer[] {
  const waiting = answers.filter(({ kept, question }) => kept && kept !== 'own' && question.since.sourceMoved);
  return answers.map((answer) => {
    const holder = waiting.find(({ question }) => question.piece?.hunk === answer.question.piece?.hunk);
    return holder && !answer.kept ? { ...answer, kept: holder.kept, note: holder.note } : answer;
  });
}

/** The value to write. Undefined unless each edit that it makes reads as the source does, which is what the gate will ask. */
function merge({ scope, from }: Change, divided: Divided, pieces: Piece[]): Node | undefined {
  const merged = pieces.length > 0 ? divided.apply(pieces) : undefined;
  const edits = merged ? splitValue(from?.value, merged, scope) : [];
  return edits.length > 0 && edits.every((edit) => edit.read(divided.source.value) === 'after') ? merged : undefined;
}
