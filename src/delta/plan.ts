import type { Warning } from '../errors/warnings.ts';
import { asSameKind, isParsed, type Content } from '../formats/content.ts';
import { identical } from '../formats/equal.ts';
import { refusalOf } from '../formats/open.ts';
import { lineOf, sameSlots, type Slot } from '../formats/tree.ts';
import type { FileRules } from '../paths/rules.ts';
import type { ChangeReview } from './change.ts';
import { whyHeld } from './held.ts';
import { transformMarkers } from './merge/comments.ts';
import { mergeDocuments, type MergeOptions, type MergeResult } from './merge/merge-documents.ts';
import { fixDocuments, transformDocuments } from './transform.ts';

export interface FileInput extends MergeOptions {
  destination: Content | undefined;
  /** A text will be reviewed hunk by hunk, so a rule that names something in it need not hold all of it. */
  byHunk?: boolean;
}

/** What should happen to one file. Reports, `run`, the gate and promotion all read this. */
export interface FilePlan extends FileInput, MergeResult {
  action: 'add' | 'change' | 'delete' | 'none' | 'destinationOnly' | 'held';
  heldBecause?: string;
  /** The source's documents after transforms and fixed values. */
  wanted: Slot[];
}

/** Plans every difference but the accepted ones. Before a plan is written, `carry/` must say which of them may travel. */
export function planFile(given: FileInput, review?: ChangeReview): FilePlan {
  const [source, destination] = asSameKind([given.source, given.destination]);
  const input = { ...given, source, destination };
  const current = destination?.documents ?? [];
  const wanted = source ? wantedDocuments(source, input.rules) : [];

  const untouched = { ...input, wanted, target: current, extra: [], changes: [], warnings: readerWarnings(input) };

  const heldBecause = input.resourceRules ? undefined : whyHeld(input, wanted);
  if (heldBecause !== undefined) return { ...untouched, action: 'held', heldBecause };
  if (!source && !input.prune) return { ...untouched, extra: current, action: 'destinationOnly' };

  // One reading serves both sides of a file that is equal on both.
  if (source && source === destination && sameSlots(wanted, current)) return { ...untouched, action: 'none' };

  return mergePlan(untouched, review);
}

/** Merges a plan's two sides under a review. The changes come in the same order each time. */
export function mergePlan(plan: Omit<FilePlan, 'action'>, review?: ChangeReview): FilePlan {
  const merged = mergeDocuments(plan, plan.destination?.documents ?? [], plan.wanted, review);
  const warnings = [...readerWarnings(plan), ...merged.warnings];
  return { ...plan, ...merged, warnings, action: actionFor(plan, plan.wanted, merged) };
}

/** What the readers say of a file's two sides. */
export function readerWarnings({ source, destination }: Pick<FileInput, 'source' | 'destination'>): Warning[] {
  // A text that is the same on both sides needs no keys.
  const differ = source && destination && !identical(source.documents[0]?.value, destination.documents[0]?.value);
  return [...new Set([source, destination])].flatMap((content): Warning[] => {
    if (content?.kind === 'part') return partWarnings(content, content === source ? destination : undefined);
    if (content?.kind === 'yaml') return content.file.warnings;
    const refusal = differ && !content?.encrypted ? refusalOf(content?.documents[0]?.value) : undefined;
    const message = `Compared as lines, so no rule reaches its keys: ${refusal?.reason}`;
    return refusal ? [{ code: 'read-as-lines', ...refusal.position, message }] : [];
  });
}

function partWarnings({ whole, documents: [own] }: Content & { kind: 'part' }, other: Content | undefined): Warning[] {
  const theirs = other?.documents[0];
  const warnings = whole.kind === 'yaml' ? whole.file.warnings : [];
  const isOneValue = own && theirs?.source.path === own.source.path && theirs.value.start === own.value.start;
  if (!isOneValue) return warnings;
  const message =
    'One environment is an alias of the other, so they never differ, and every edit reaches both at once. Write `<<: *anchor` to give it values of its own.';
  const line = lineOf(own.alias === undefined ? theirs : own);
  return [...warnings, { code: 'one-value', file: whole.path, line, message }];
}

/** A plan in which every difference is written, accepted and unsafe ones too. The gate compares a destination with this. */
export function planMirror(input: FileInput): FilePlan {
  return planFile(input, (change) => ({ ...change, kept: undefined }));
}

function actionFor({ source, destination }: FileInput, wanted: Slot[], merged: MergeResult): FilePlan['action'] {
  const writes = merged.changes.some((change) => !change.kept);
  if (!source) {
    if (merged.target.length === 0) return 'delete';
    return writes ? 'change' : 'destinationOnly';
  }
  if (!destination) return writes || wanted.length === 0 ? 'add' : 'none';
  return writes ? 'change' : 'none';
}

/** `readSides` transforms a file to see whether it can differ, and then `planFile` asks again. So the last answer is kept. */
let last: { source: Content; rules: FileRules; wanted: Slot[] } | undefined;

export function wantedDocuments(source: Content, rules: FileRules): Slot[] {
  if (last?.source !== source || last.rules !== rules) last = { source, rules, wanted: rewritten(source, rules) };
  return last.wanted;
}

function rewritten(source: Content, rules: FileRules): Slot[] {
  if (source.kind === 'binary' || source.encrypted || source.isPointer) return source.documents;
  const transformed = transformDocuments(source.documents, rules.transforms);
  return fixDocuments(isParsed(source) ? transformMarkers(transformed, rules.transforms) : transformed, rules.fixed);
}
