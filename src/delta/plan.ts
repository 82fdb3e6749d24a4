import type { Warning } from '../errors/warnings.ts';
import { original, type Slot } from '../yaml/tree.ts';
import type { Change } from './change.ts';
import { asSameKind, type Content } from './content.ts';
import { documentLabel, documentScope, isSealedSecret, matchDocuments } from './documents.ts';
import { whyHeld } from './held.ts';
import { Insertions } from './insertions.ts';
import { Merger } from './merge.ts';
import type { FileRules } from './rules.ts';
import { fixDocuments, transformDocuments } from './transform.ts';

export interface FileInput {
  source: Content | undefined;
  destination: Content | undefined;
  rules: FileRules;
  prune: boolean;
  /** For rendered manifests, in which each resource has a name and rules of its own. */
  resourceRules?: (document: Slot) => FileRules;
  review?: (change: Change) => void;
}

/** What should happen to one file. Reports, `run`, the gate and promotion all read this. */
export interface FilePlan extends FileInput {
  action: 'add' | 'change' | 'delete' | 'none' | 'destinationOnly' | 'held';
  heldBecause?: string;
  /** The source's documents after transforms and fixed values. */
  wanted: Slot[];
  /** The documents that the destination should end with. */
  target: Slot[];
  /** Documents of the destination that the source lacks and that stay. */
  extra: Slot[];
  changes: Change[];
  warnings: Warning[];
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

  const merged = mergeDocuments(input, current, wanted);
  const writes = merged.changes.some((change) => !change.kept);
  const plan = { ...untouched, ...merged, warnings: [...warnings, ...merged.warnings] };
  if (!source) {
    return { ...plan, action: merged.target.length === 0 ? 'delete' : writes ? 'change' : 'destinationOnly' };
  }
  if (!destination) return { ...plan, action: writes || wanted.length === 0 ? 'add' : 'none' };
  return { ...plan, action: writes ? 'change' : 'none' };
}

export function wantedDocuments(source: Content, rules: FileRules): Slot[] {
  if (source.kind === 'binary' || source.encrypted) return source.documents;
  const transformed = transformDocuments(source.documents, rules.transforms);
  return source.kind === 'yaml' ? fixDocuments(transformed, rules.fixed) : transformed;
}

function mergeDocuments(input: FileInput, current: Slot[], wanted: Slot[]) {
  const { rules, prune } = input;
  const labelled = input.resourceRules !== undefined || current.length > 1 || wanted.length > 1;
  const merger = new Merger(input.review);
  const links = matchDocuments(current, wanted, rules, { wholeFiles: !input.resourceRules });
  const partner = new Map(links);
  const linked = new Map(links.map(([i, j]) => [j, i]));
  const named = labelled || (links.length === 0 && current.length > 0 && wanted.length > 0);
  const scopeOf = (document: Slot, all: Slot[], skips = true) =>
    documentScope(
      document,
      named ? documentLabel(document, all) : undefined,
      input.resourceRules?.(document) ?? rules,
      skips,
    );
  const isSealed = (document: Slot) => !input.resourceRules && isSealedSecret(document);

  const extra: Slot[] = [];
  const merged = new Map<number, Slot | undefined>();
  for (const [i, document] of current.entries()) {
    const other = wanted[partner.get(i) ?? -1];
    const scope = scopeOf(document, current);
    if (!other && (!prune || isSealed(document))) {
      extra.push(document);
      merged.set(i, document);
      if (input.source) {
        merger.warn(
          'destination-only',
          document,
          `${scope.document ?? 'This document'} is only in the destination, and stays${prune ? '' : ' without prune'}.`,
        );
      }
    } else if (other && rules.fixed.length > 0 && (scope.skipped || scope.skipsBelow)) {
      // A fixed value wins over skipPath, as in helm-env-delta.
      const skipping = new Merger();
      const [fixed] = fixDocuments([skipping.document(document, other, scope)!], rules.fixed);
      merger.warnings.push(...skipping.warnings);
      merged.set(i, merger.document(document, fixed, scopeOf(document, current, false)));
    } else merged.set(i, merger.document(document, other, scope));
  }
  const insertions = new Insertions<number, Slot>();
  for (const [j, document] of wanted.entries()) {
    if (linked.has(j)) insertions.pass(linked.get(j)!);
    else if (isSealed(document)) {
      merger.warn(
        'sealed-secret',
        original(document),
        'This SealedSecret is not promoted. Seal one for the destination.',
      );
    } else insertions.insert(merger.document(undefined, document, scopeOf(document, wanted)));
  }
  return { target: insertions.into(merged), extra, changes: merger.changes, warnings: merger.warnings };
}
