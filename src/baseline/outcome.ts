import type { Change, KeptReason, Provenance } from '../delta/change.ts';
import { entryText } from '../delta/scalar-list.ts';
import { commonOrder, itemsBetween } from '../delta/sequence.ts';
import type { Piece } from '../edits/pieces.ts';
import { splitValue } from '../edits/split.ts';
import { children, textAt, withValue, type Node } from '../yaml/tree.ts';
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
export type Outcome = Partial<Pick<Change, 'kept' | 'note' | 'provenance' | 'to' | 'pieces'>>;

/** Says why something that would travel needs a value of the destination's own, if it does. */
export type Inspect = (arrival: Arrival, question: Question) => string | undefined;

type Divided = NonNullable<Examined['divided']>;

export function outcomesOf({ change, divided }: Examined, given: Answer[], inspect: Inspect): Outcome[] {
  const answers = given.map((answer): Answer => {
    const arrival = answer.kept ? undefined : arrivalFor(change, divided, answer.question.piece);
    const note = arrival && inspect(arrival, answer.question);
    return note ? { ...answer, kept: 'needs-value', note } : answer;
  });
  if (!divided) return answers.map(({ kept, note, provenance }) => ({ kept, note, provenance }));

  const isList = divided.source.value.kind === 'list';
  const settled = heldTogether(isList ? withOwnEntriesKept(answers, change, divided) : answers, isList);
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
    const gaps = piecesOf(alike).map(({ gap }) => gap);
    return [
      {
        kept,
        note,
        provenance,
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

/** An entry that the source put in the place of one that only it had is the source's own too. */
function withOwnEntriesKept(answers: Answer[], { scope, from }: Change, { source, atBaseline }: Divided): Answer[] {
  const entries = (list: Node | undefined) =>
    (list ? children(list) : []).map((slot, at) => ({ key: entryText(slot, at, scope), text: textAt(slot.value) }));
  const [then, now] = [entries(atBaseline.source), entries(source.value)];
  const keysOf = (some: typeof then) => some.map(({ key }) => key);
  const stays = new Set(keysOf([...entries(atBaseline.destination), ...entries(from?.value), ...now]));
  const own = new Set(
    itemsBetween(commonOrder(keysOf(then), keysOf(now)), then, now).flatMap(([removed, added]) =>
      removed.length > 0 && removed.every(({ key }) => !stays.has(key)) ? added.map(({ text }) => text) : [],
    ),
  );
  const isOwn = ({ kept, question }: Answer) => !kept && question.adds && own.has(question.piece?.added[0]);
  return answers.map((answer) => (isOwn(answer) ? { ...answer, kept: 'own' } : answer));
}

/**
 * Neighbouring pieces that the source changed may be one edit, so if one must wait they all do.
 * In a list that holds only where entries both come and go, since one may replace another.
 */
function heldTogether(answers: Answer[], isList: boolean): Answer[] {
  const isOfSource = ({ kept, question }: Answer) => !kept || question.since.sourceMoved;
  const waiting = answers.filter((answer) => answer.kept && isOfSource(answer));
  return answers.map((answer) => {
    const { piece, adds } = answer.question;
    const holds = ({ question }: Answer) =>
      question.piece?.group === piece?.group && (!isList || question.adds !== adds);
    const holder = answer.kept ? undefined : waiting.find(holds);
    // A line that is each side's own says nothing about the line beside it.
    return holder && (isList || holder.kept !== 'own') ? { ...answer, kept: holder.kept, note: holder.note } : answer;
  });
}

/** The value to write. Undefined unless each edit that it makes reads as the source does, which is what the gate will ask. */
function merge({ scope, from }: Change, divided: Divided, pieces: Piece[]): Node | undefined {
  const merged = pieces.length > 0 ? divided.apply(pieces) : undefined;
  const edits = merged ? splitValue(from?.value, merged, scope) : [];
  return edits.length > 0 && edits.every((edit) => edit.read(divided.source.value) === 'after') ? merged : undefined;
}
