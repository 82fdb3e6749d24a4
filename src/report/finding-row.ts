import { findDocument } from '../delta/match/documents.ts';
import { equivalent } from '../delta/match/equivalent.ts';
import { slotAt } from '../delta/match/locate.ts';
import { policyOf } from '../delta/merge/comments.ts';
import type { FilePlan } from '../delta/plan.ts';
import type { Edit, LineRange } from '../edits/edit.ts';
import { original, type Node, type Slot } from '../formats/tree.ts';
import type { Finding, Reason } from '../gate/finding.ts';
import { inline, MASK, type Data } from '../mask/data.ts';
import type { Masker } from '../mask/masker.ts';
import { formatPath, shortPath } from '../paths/path.ts';
import { withoutSkipped } from '../paths/scope.ts';
import type { Focus, Row } from './model.ts';
import { rowPlace, rowSubject, shownValue, sourcePlace, spotOf, type FileName } from './rows.ts';

export interface FindingContext {
  file: FileName;
  base: FilePlan;
  head: FilePlan;
  masker: Masker;
  /** The file is or was encrypted, so none of it is shown. */
  hidden: boolean;
}

/** Where the values alone would not tell a reviewer. */
const WHY_BLOCKED: Partial<Record<Reason, string>> = {
  rollback: 'a rollback',
  foreign: 'this value belongs to the source alone',
  access: 'it changes who has access',
  'data-address': 'the address of a database or broker',
  'untried-version': 'the source has not run this version',
};

/** A finding as masked data. */
export function findingRow(finding: Finding, context: FindingContext): Omit<Row, 'blocks'> {
  const { file, head, masker, hidden } = context;
  const { status, reason, writes, scope, reorder, before, wanted, wantedBefore } = finding;
  const [old, updated] = shownVersions(finding);
  const show = (slot: Slot | undefined) => (hidden ? slot && MASK : shownValue(masker, slot, scope, reorder));
  const shared = (slot: Slot | undefined) => slot && withoutSkipped(slot.value, scope);
  // Older differences are many, and no report shows the source's own spelling of them.
  const inSource = status === 'existing' || reorder ? wanted : asWrittenInSource(finding, head);
  return {
    ...rowPlace(file, scope, finding.near),
    ...rowSubject(file, finding, status === 'existing' ? [] : [old, updated]),
    copy: finding.inCopy ? formatPath(finding.additions.at(-1)?.scope.path ?? []) : undefined,
    status,
    reason,
    isGuarded: finding.isGuarded,
    wouldPassWith: finding.wouldPassWith,
    writes,
    old: show(old),
    updated: show(updated),
    wanted: writes && (status !== 'local' || reason === 'own-setting') ? show(wanted) : undefined,
    source: { value: show(inSource), agreed: equivalent(shared(before), shared(wanted), scope) },
    focus: hidden ? undefined : focusOn(finding, inSource, masker),
    sourceAt: sourcePlace(file, wanted),
    spot: spotOf(updated ?? (writes ? before : (wantedBefore ?? old))),
    reorder,
    provenance: finding.provenance,
    note: noteOn(finding),
  };
}

function noteOn({ repoints, before, after, accepted, status, reason }: Finding): string | undefined {
  if (repoints) return `its image policy changes from ${policyOf(before) ?? 'none'} to ${policyOf(after) ?? 'none'}`;
  return accepted?.reason ?? (status === 'drift' && reason ? WHY_BLOCKED[reason] : undefined);
}

function shownVersions({ status, writes, before, after, wantedBefore, wanted }: Finding): (Slot | undefined)[] {
  if (writes) return [before, after];
  return status === 'resolved' ? [wantedBefore, wanted] : [after, wanted];
}

/** The source's value as its file has it, before transforms and fixed values. */
function asWrittenInSource({ root, scope, wanted }: Finding, head: FilePlan): Slot | undefined {
  if (!root || !head.source || head.source.encrypted) return wanted;
  const document = findDocument(root, head.wanted, head.rules, { wholeFiles: scope.document === undefined });
  const found = document && slotAt(document, scope);
  const written = found && original(found);
  return written?.source.path === head.source.path && written.start >= 0 ? written : undefined;
}

/** Only the lines, entries or keys that gave a large value its status. */
function focusOn(finding: Finding, inSource: Slot | undefined, masker: Masker): Focus | undefined {
  const { edits = [] } = finding;
  if (edits.length === 0 || edits.some(({ kind, scope }) => kind === 'order' && scope === finding.scope)) {
    return undefined;
  }
  if (edits.some(({ scope }) => scope !== finding.scope)) return focusOnKeys(finding, edits, inSource, masker);
  return edits[0]?.kind === 'hunk'
    ? focusOnLines(finding, edits, inSource, masker)
    : focusOnEntries(finding, edits, masker);
}

function focusOnLines(
  { before, after, wanted }: Finding,
  edits: Edit[],
  inSource: Slot | undefined,
  masker: Masker,
): Focus | undefined {
  const hunks = edits.filter((edit) => edit.kind === 'hunk');
  const linesOf = (slot: Slot | undefined) => {
    const text = masker.data(slot?.value);
    return typeof text === 'string' ? text.split('\n') : [];
  };
  const [old, updated, transformed, written] = [linesOf(before), linesOf(after), linesOf(wanted), linesOf(inSource)];
  // A value that is masked whole has no lines to choose from.
  if ([old, updated].some((lines) => lines.join() === MASK)) return undefined;
  const pick = (lines: string[], ranges: (LineRange | undefined)[]) =>
    ranges.flatMap((range) => (range ? lines.slice(...range) : []));
  return {
    kind: 'lines',
    old: pick(
      old,
      hunks.map(({ gap }) => [gap.aFrom, gap.aTo]),
    ),
    updated: pick(
      updated,
      hunks.map(({ gap }) => [gap.bFrom, gap.bTo]),
    ),
    source: pick(
      written.length === transformed.length ? written : transformed,
      hunks.map((hunk) => hunk.rangeIn(wanted?.value)),
    ),
  };
}

function focusOnEntries({ wanted }: Finding, edits: Edit[], masker: Masker): Focus | undefined {
  const entries = edits.filter((edit) => edit.kind === 'entry');
  const readings = entries.map((edit) => edit.read(wanted?.value));
  // An entry in the wrong place shows only among its neighbours.
  if (readings.includes('partly after')) return undefined;
  const texts = (slots: (Slot | undefined)[]) => slots.flatMap((slot) => (slot ? [textOf(masker, slot.value)] : []));
  return {
    kind: 'entries',
    old: texts(entries.map(({ before }) => before)),
    updated: texts(entries.map(({ after }) => after)),
    source: texts(entries.map(({ before, after }, at) => (readings[at] === 'after' ? after : before))),
  };
}

function focusOnKeys(finding: Finding, edits: Edit[], inSource: Slot | undefined, masker: Masker): Focus {
  const top = finding.scope;
  const scopes = [...new Set(edits.map(({ scope }) => scope))];
  const linesIn = (parent: Slot | undefined) =>
    scopes.flatMap((scope) => {
      const slot = parent && slotAt(parent, scope, { top });
      const path = shortPath(formatPath(scope.path.slice(top.path.length))).replace(/^\$/, '');
      return slot ? [`${path}: ${textOf(masker, slot.value)}`] : [];
    });
  return { kind: 'keys', old: linesIn(finding.before), updated: [], source: linesIn(inSource) };
}

function textOf(masker: Masker, node: Node): string {
  const data: Data = masker.data(node) ?? null;
  return inline(data);
}
