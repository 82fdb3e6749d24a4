import { findIdentity } from '../delta/align.ts';
import type { Change } from '../delta/change.ts';
import type { Content } from '../delta/content.ts';
import { fieldOf } from '../delta/cursor.ts';
import { formatPath } from '../delta/path.ts';
import type { FilePlan } from '../delta/plan.ts';
import type { FileRules } from '../delta/rules.ts';
import type { Scope } from '../delta/scope.ts';
import type { Finding } from '../gate/classify.ts';
import type { Violation } from '../gate/stop-rules.ts';
import { MASK, type Data } from '../mask/data.ts';
import { Masker } from '../mask/masker.ts';
import { get, lineOf, original, type Node, type Slot } from '../yaml/tree.ts';
import { finishReport, scrubMessage } from './finish.ts';
import type { Draft, FileReport, PairReport, Place, Report, ReportWarning, Row, ViolationReport } from './model.ts';
import { unifiedDiff } from './patch.ts';

export interface FileName {
  path: string;
  name: string;
  sourcePath?: string;
}

/** Gathers a report file by file. Each tree becomes masked data at once, so that no tree need be kept. */
export class ReportBuilder {
  readonly warnings: ReportWarning[] = [];
  private readonly pairs = new Map<string, PairReport>();

  constructor(readonly masker = new Masker()) {}

  pair({
    name,
    sourceName,
    source,
    destination,
  }: Pick<PairReport, 'name' | 'sourceName' | 'source' | 'destination'>): PairReport {
    const blank = { name, sourceName, source, destination, files: [], unchanged: [], violations: [], manifests: [] };
    const pair = this.pairs.get(name) ?? blank;
    this.pairs.set(name, pair);
    return pair;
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
      ...file,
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
      ...this.place(file, scope, near),
      status: typeof kept === 'object' ? 'accepted' : (kept ?? 'planned'),
      blocks: false,
      writes: false,
      old: this.value(from, scope, reorder),
      updated: this.value(to, scope, reorder),
      sourceAt: sourcePlace(file, to),
      spot: spotOf(to ?? from),
      reorder,
      provenance,
      note: typeof kept === 'object' ? kept.reason : undefined,
    };
  }

  /** @param hidden the file is or was encrypted, so none of it is shown */
  finding(file: FileName, finding: Finding, blocks: boolean, hidden: boolean): Row {
    const { status, writes, scope, reorder, before, after, wanted, wantedBefore } = finding;
    const [old, updated] = writes ? [before, after] : status === 'resolved' ? [wantedBefore, wanted] : [after, wanted];
    const show = (slot: Slot | undefined) => (hidden ? slot && MASK : this.value(slot, scope, reorder));
    return {
      ...this.place(file, scope, finding.near),
      status,
      blocks,
      writes,
      old: show(old),
      updated: show(updated),
      wanted: writes && status !== 'local' ? show(wanted) : undefined,
      sourceAt: sourcePlace(file, wanted),
      spot: spotOf(updated ?? (writes ? before : (wantedBefore ?? old))),
      reorder,
      provenance: finding.provenance,
      note: finding.accepted?.reason,
    };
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

  finish(kind: Draft['kind'], rest: Pick<Draft, 'gate' | 'policy' | 'matrix'> = {}): Report {
    return finishReport({ kind, pairs: [...this.pairs.values()], warnings: this.warnings, ...rest }, this.masker);
  }

  private place({ path, name }: FileName, scope: Scope, near: Slot | undefined) {
    return { file: path, name, line: near && lineOf(near), document: scope.document, path: formatPath(scope.path) };
  }

  /** A change of order shows the items' names, where they have any. */
  private value(slot: Slot | undefined, scope: Scope, reorder = false): Data | undefined {
    const node = slot?.value;
    const data = this.masker.data(node);
    const keys = reorder && node?.kind === 'list' ? findIdentity(node.items, [], scope) : undefined;
    if (!keys || node?.kind !== 'list') return data;
    const isMasked = (item: Node) => keys.some((key) => this.masker.data(get(item, key)) === MASK);
    return node.items.map(({ value }) =>
      isMasked(value)
        ? MASK
        : keys
            .map((key) => fieldOf(value, key) ?? '')
            .join(' ')
            .trim(),
    );
  }
}

function spotOf(slot: Slot | undefined): string {
  return slot ? `${slot.value.source.path}:${slot.value.start}` : '';
}

function sourcePlace({ sourcePath }: FileName, slot: Slot | undefined): Place | undefined {
  if (!slot || sourcePath === undefined) return undefined;
  const { value } = slot;
  if (value.source.path !== sourcePath) return undefined;
  return {
    file: sourcePath,
    line: original(slot).source.path === sourcePath ? lineOf(slot) : value.source.lineAt(value.start),
  };
}
