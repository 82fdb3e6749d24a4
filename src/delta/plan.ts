import { asSameKind, type Content } from '../formats/content.ts';
import { sameSlots, type Slot } from '../formats/tree.ts';
import type { FileRules } from '../paths/rules.ts';
import { whyHeld } from './held.ts';
import { transformMarkers } from './merge/comments.ts';
import { mergeDocuments, type MergeOptions, type MergeResult } from './merge/merge-documents.ts';
import { fixDocuments, transformDocuments } from './transform.ts';

export interface FileInput extends MergeOptions {
  destination: Content | undefined;
}

/** What should happen to one file. Reports, `run`, the gate and promotion all read this. */
export interface FilePlan extends FileInput, MergeResult {
  action: 'add' | 'change' | 'delete' | 'none' | 'destinationOnly' | 'held';
  heldBecause?: string;
  /** The source's documents after transforms and fixed values. */
  wanted: Slot[];
}

export function planFile(given: FileInput): FilePlan {
  const [source, destination] = asSameKind([given.source, given.destination]);
  const input = { ...given, source, destination };
  const current = destination?.documents ?? [];
  const wanted = source ? wantedDocuments(source, input.rules) : [];
  const read = source === destination ? [source] : [source, destination];
  const warnings = read.flatMap((content) => (content?.kind === 'yaml' ? content.file.warnings : []));
  const untouched = { ...input, wanted, target: current, extra: [], changes: [], warnings };

  const heldBecause = input.resourceRules ? undefined : whyHeld(source, destination, wanted, input.rules);
  if (heldBecause !== undefined) return { ...untouched, action: 'held', heldBecause };
  if (!source && !input.prune) return { ...untouched, extra: current, action: 'destinationOnly' };

  // One reading serves both sides of a file that is equal on both.
  if (source && source === destination && sameSlots(wanted, current)) return { ...untouched, action: 'none' };

  const merged = mergeDocuments(input, current, wanted);
  const action = actionFor(input, wanted, merged);
  return { ...untouched, ...merged, warnings: [...warnings, ...merged.warnings], action };
}

/** A plan in which every difference is written, accepted and unsafe ones too. The gate compares a destination with this. */
export function planMirror(input: FileInput): FilePlan {
  return planFile({ ...input, unguarded: true, review: (change) => (change.kept = undefined) });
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

/** Whoever reads a file may ask just before its plan does. A WeakMap of all answers would keep the trees alive for longer. */
let last: { source: Content; rules: FileRules; wanted: Slot[] } | undefined;

export function wantedDocuments(source: Content, rules: FileRules): Slot[] {
  if (last?.source !== source || last.rules !== rules) last = { source, rules, wanted: rewritten(source, rules) };
  return last.wanted;
}

function rewritten(source: Content, rules: FileRules): Slot[] {
  if (source.kind === 'binary' || source.encrypted || source.isPointer) return source.documents;
  const transformed = transformDocuments(source.documents, rules.transforms);
  return fixDocuments(
    source.kind === 'yaml' ? transformMarkers(transformed, rules.transforms) : transformed,
    rules.fixed,
  );
}
