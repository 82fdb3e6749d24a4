import type { Change } from '../delta/change.ts';
import type { FilePlan } from '../delta/plan.ts';
import type { Content } from '../formats/content.ts';
import type { Violation } from '../gate/stop-rules.ts';
import { remembered } from '../lists/remembered.ts';
import { Masker } from '../mask/masker.ts';
import type { FileRules } from '../paths/rules.ts';
import { finishReport, scrubMessage } from './finish.ts';
import type { Draft, FileReport, PairReport, Report, ReportWarning, Row, ViolationReport } from './model.ts';
import { unifiedDiff } from './patch.ts';
import { focusOnPieces, rowPlace, rowSubject, shownValue, sourcePlace, spotOf, type FileName } from './rows.ts';

/** Gathers a report file by file. Each tree becomes masked data at once, so that no tree need be kept. */
export class ReportBuilder {
  readonly warnings: ReportWarning[] = [];
  private readonly pairs = new Map<string, PairReport>();

  constructor(readonly masker = new Masker()) {}

  pair(named: { label?: string } & Pick<PairReport, 'name' | 'sourceName' | 'source' | 'destination'>): PairReport {
    const { name, label = name, sourceName, source, destination } = named;
    const lists = { files: [], unchanged: [], violations: [], manifests: [] };
    return remembered(this.pairs, name, () => ({ name, label, sourceName, source, destination, ...lists }));
  }

  /** Must see a plan before any of its values is shown. */
  learn({ source, destination, wanted, target, changes, rules }: FilePlan): void {
    if (destination) this.masker.learnContent(destination, rules.masks);
    if (source && source !== destination) this.masker.learnContent(source, rules.masks);
    if (source && changes.length + Number(!destination) > 0) {
      if (wanted !== source.documents) this.masker.learnContent(source, rules.masks, wanted);
      this.masker.learnContent(source, rules.masks, target);
    }
  }

  planned(file: FileName, plan: FilePlan, output: Content | undefined): FileReport {
    const { destination, rules } = plan;
    const rewritten = output !== destination;
    if (output && rewritten) this.masker.learnContent(output, rules.masks);
    return {
      path: file.path,
      name: file.name,
      sourcePath: file.sourcePath,
      action: plan.action === 'none' && rewritten ? 'format' : plan.action,
      reason: plan.heldBecause,
      diff: rewritten ? this.diff(file.name, destination, output, rules) : '',
      content: plan.action === 'add' && output ? (this.masker.text(output, rules.masks) ?? '') : undefined,
      rows: plan.changes.map((change) => this.change(file, change)),
    };
  }

  change(file: FileName, change: Change): Row {
    const { from, to, scope, kept, provenance, reorder } = change;
    const near = from ?? change.near;
    return {
      ...rowPlace(file, scope, near),
      ...rowSubject(file, change, kept === 'standing' ? [] : [from, to]),
      status: statusOf(change),
      reason: kept && provenance?.revert === 'waiting' ? 'reverted' : undefined,
      blocks: false,
      writes: false,
      old: shownValue(this.masker, from, scope, reorder),
      updated: shownValue(this.masker, to, scope, reorder),
      sourceAt: sourcePlace(file, to),
      spot: spotOf(to ?? from),
      reorder,
      provenance,
      sourceCommit: change.sourceCommit,
      isOld: kept && change.isOld,
      focus: focusOnPieces(this.masker, change),
      note: typeof kept === 'object' ? kept.reason : change.note,
    };
  }

  /** Lists a change that no recorded plan has. */
  addRow(pair: Parameters<ReportBuilder['pair']>[0], file: FileName, change: Change): void {
    const { files } = this.pair(pair);
    const row = this.change(file, change);
    const known = files.findLast(({ path }) => path === file.path);
    if (known) known.rows.push(row);
    else files.push({ path: file.path, name: file.name, action: 'none', diff: '', rows: [row] });
  }

  violation({ path, name }: FileName, { from, to, ...rest }: Violation): ViolationReport {
    return { ...rest, file: path, name, old: this.masker.data(from), updated: this.masker.data(to) };
  }

  diff(name: string, before: Content | undefined, after: Content | undefined, rules: FileRules): string {
    const [a, b] = [before, after].map((content) => {
      const shown = content && this.masker.text(content, rules.masks);
      return (
        content && (shown === undefined || content.kind === 'binary' ? 'opaque' : { text: content.source.text, shown })
      );
    });
    return a === 'opaque' || b === 'opaque' ? '' : unifiedDiff(name, a, b);
  }

  /** Takes in what another builder with the same masker has gathered. */
  include(other: ReportBuilder): void {
    for (const part of other.pairs.values()) {
      const whole = this.pair(part);
      whole.hasBaseline ??= part.hasBaseline;
      whole.files = whole.files.concat(part.files);
      whole.unchanged = whole.unchanged.concat(part.unchanged);
      whole.violations = whole.violations.concat(part.violations);
      whole.manifests = whole.manifests.concat(part.manifests);
    }
    for (const warning of other.warnings) this.warnings.push(warning);
  }

  scrubMessage(message: string): string {
    return scrubMessage(message, this.masker);
  }

  finish(
    kind: Draft['kind'],
    rest: Pick<Draft, 'gate' | 'policy' | 'matrix' | 'status' | 'shared' | 'rollback'> = {},
  ): Report {
    return finishReport({ kind, pairs: [...this.pairs.values()], warnings: this.warnings, ...rest }, this.masker);
  }
}

function statusOf({ kept }: Change): Row['status'] {
  if (typeof kept === 'object') return 'accepted';
  return kept ?? 'planned';
}
