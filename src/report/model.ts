import type { Provenance } from '../delta/change.ts';
import type { Warning } from '../errors/warnings.ts';
import type { Approval } from '../gate/approvals.ts';
import type { Allowance, Reason } from '../gate/finding.ts';
import type { Commit } from '../history/log.ts';
import { collect } from '../lists/collect.ts';
import { Spelled, type Data } from '../mask/data.ts';
import type { StatusTable } from './status.ts';
import type { RowStatus } from './statuses.ts';
import { lookAlike, spelledOut } from './white-space.ts';

/** Everything that the four formats show. Only `finishReport` makes one, so no secret is left in it. */
export interface Report extends Readonly<Draft> {
  readonly masked: true;
}

/** A report that is still being gathered. A secret from one file may yet stand in another's values. */
export interface Draft {
  /** A plan says what a sync would do; a check, what a pull request does. */
  kind: 'plan' | 'check';
  pairs: PairReport[];
  warnings: ReportWarning[];
  /** Set where the gate has judged. */
  gate?: GateReport;
  policy?: PolicyReport;
  matrix?: Matrix[];
  status?: StatusTable;
  /** Set if the plan takes a promotion back: the environment. */
  rollback?: string;
  /** Changed files that several environments build on, and that nothing renders. */
  shared?: { files: string[]; environments: string[] };
}

export interface ReportWarning extends Warning {
  /** Not the pull request's doing, so left out of its comment. */
  old?: boolean;
  /** Worth knowing, but nothing is amiss. */
  note?: boolean;
}

export interface GateReport {
  blocked: boolean;
  digest: string;
  approval?: Approval;
}

export interface PolicyReport {
  blocks: boolean;
  /** The base has no config. A comment starts a workflow only from the default branch, so it could approve nothing here. */
  adopts?: boolean;
  files: string[];
  notes: { text: string; loosens: boolean }[];
}

export interface PairReport {
  name: string;
  /** The environment that it ends in. Several pairs may have the same. */
  label: string;
  sourceName: string;
  source: string;
  destination: string;
  /** In a plan: only what the source changed since a baseline is written. */
  hasBaseline?: boolean;
  files: FileReport[];
  unchanged: string[];
  violations: ViolationReport[];
  manifests: ManifestsReport[];
  boxes?: Box[];
}

export interface FileReport {
  /** From the repository's root. */
  path: string;
  /** From the destination's root. */
  name: string;
  sourcePath?: string;
  /** The path at the base, where the file is renamed as its source is. */
  renamedFrom?: string;
  action: 'add' | 'change' | 'delete' | 'format' | 'none' | 'destinationOnly' | 'held';
  reason?: string;
  diff: string;
  /** The text of a new file. */
  content?: string;
  rows: Row[];
}

export interface Row {
  /** It is of a kind that is always reviewed, so no advice may offer to hide it. */
  isGuarded?: boolean;
  /** The entry of `gate.allow` that lets it pass, or would. */
  wouldPassWith?: Allowance;
  status: RowStatus;
  reason?: Reason;
  blocks: boolean;
  /** `updated` is what the destination becomes, rather than what the source has. */
  writes: boolean;
  file: string;
  name: string;
  line?: number;
  document?: string;
  path: string;
  service: string;
  /** Its two values are versions of one thing. */
  isVersion?: boolean;
  /** The path of the new item or document that it lies in, which differs from the source's here. */
  copy?: string;
  old?: Data;
  updated?: Data;
  /** What a sync would write, beside a value that the pull request writes. */
  wanted?: Data;
  /** The value as the source's file has it, and whether the destination had that at the base. Only in a check. */
  source?: { value: Data | undefined; agreed: boolean };
  focus?: Focus;
  /** The folder that comes or goes with this file, from the destination's root. */
  folder?: string;
  /** Where the source has this value. */
  sourceAt?: FileLine;
  /** For effective values: the file that wins on each side. */
  winners?: { source?: string; destination?: string };
  /** Where the changed value is written. Rows that share it come from one anchor. */
  spot: string;
  reorder?: boolean;
  provenance?: Provenance;
  /** The commit whose set it belongs to. */
  sourceCommit?: Commit;
  /** It is kept, and neither side has touched it for a long time. */
  isOld?: boolean;
  note?: string;
  /** In a manifest, a label or annotation that only repeats a version or a checksum. */
  isRoutine?: boolean;
  /** A change that a cluster may refuse, or that destroys something. */
  alert?: string;
}

/** The parts of a large value that a row is about, as they are on each side. */
export interface Focus {
  kind: 'lines' | 'entries' | 'keys';
  old: string[];
  updated: string[];
  source: string[];
}

export interface FileLine {
  file: string;
  line: number;
}

export interface ViolationReport {
  rule: { type: string; path?: string };
  file: string;
  name: string;
  line?: number;
  document?: string;
  path: string;
  old?: Data;
  updated?: Data;
  message: string;
}

/** Whether a rule judges a pull request as a whole, and not one value. */
export function isOfWholeChange({ type }: ViolationReport['rule']): boolean {
  return type === 'maxChanges' || type === 'freeze' || type === 'unrendered';
}

/** A change that a promotion's body lists, ticked if it is carried. Its row has the status `planned` unless it is kept. */
export interface Box {
  row: Row;
  id: string;
  /** Equal for the same change in several files. */
  likeness: string;
  isVersion: boolean;
  /** Equal for the settings of one set, which share a box. */
  set?: string;
  ticked: boolean;
}

/** What a pull request changes in one environment's rendered manifests. */
export interface ManifestsReport {
  environment: string;
  /** The app, release or folder that was rendered. */
  name: string;
  rows: Row[];
  images: { image: string; old: string[]; updated: string[] }[];
  notes: string[];
  /** Why the cluster may get something else than the rows say, or why there are none. Equal for apps with one reason. */
  caveats: string[];
}

/** The settings that differ along one chain of environments. */
export interface Matrix {
  environments: string[];
  rows: {
    name: string;
    service: string;
    document?: string;
    path: string;
    cells: { value?: Data; waiting: boolean }[];
    /** It differed at the baseline, and has not been touched. */
    standing?: boolean;
    isVersion?: boolean;
  }[];
}

/** A row's old and new value, or only the parts of them that it is about. */
export function shownValues({ focus, old, updated }: Row): (Data | undefined)[] {
  return focus ? [focusData(focus, focus.old), focusData(focus, focus.updated)] : [old, updated];
}

/** Whether a row's lines differ only in white space, which must then be spelled out. */
export function isOfWhiteSpace({ kind, old, updated }: Focus): boolean {
  return kind === 'lines' && old.length > 0 && updated.length > 0 && lookAlike([old.join('\n'), updated.join('\n')]);
}

/** What the source's file has at a row. */
export function shownSource({ focus, source, updated }: Row): Data | undefined {
  if (focus) return focusData(focus, focus.source);
  return source ? source.value : updated;
}

function focusData(focus: Focus, parts: string[]): Data | undefined {
  const { kind } = focus;
  if (isOfWhiteSpace(focus)) return new Spelled(spelledOut(parts.join('\n')));
  if (kind === 'entries') return new Spelled(`[${['…', ...parts].join(', ')}]`);
  if (kind === 'keys' && parts.length === 0) return undefined;
  const text = parts.join('\n');
  return parts.length > 1 ? text : new Spelled(parts.length > 0 ? text.trim() : '(no such line)');
}

/** The pairs that go from one environment to another, as one. People think of environments, and not of pairs. */
export function byEnvironment(pairs: PairReport[]): PairReport[] {
  return collect(pairs, ({ sourceName, label }) => `${sourceName} ${label}`).map((same) => ({
    ...same[0],
    files: same.flatMap(({ files }) => files),
    violations: same.flatMap(({ violations }) => violations),
    manifests: same.flatMap(({ manifests }) => manifests),
  }));
}

export function rowsOf(pair: PairReport): Row[] {
  return pair.files.flatMap((file) => file.rows);
}

/** The same report with other rows. `change` must bring in no text from a file, as that would not be masked. */
export function mapRows(report: Report, change: (row: Row) => Row): Report {
  const inPair = (pair: PairReport) => pair.files.map((file) => ({ ...file, rows: file.rows.map(change) }));
  return { ...report, pairs: report.pairs.map((pair) => ({ ...pair, files: inPair(pair) })) };
}

export function countRows(report: Report, test: (row: Row) => boolean): number {
  return report.pairs.reduce((sum, pair) => sum + rowsOf(pair).filter(test).length, 0);
}

export function countFiles(report: Report, action: FileReport['action']): number {
  return report.pairs.reduce((sum, pair) => sum + pair.files.filter((file) => file.action === action).length, 0);
}

export function hasPlan(report: Report): boolean {
  return (['add', 'change', 'delete', 'format'] as const).some((action) => countFiles(report, action) > 0);
}

export function violationsOf(report: Report): ViolationReport[] {
  return report.pairs.flatMap((pair) => pair.violations);
}

export function passes({ gate }: Report): boolean {
  return !gate?.blocked || gate.approval?.approved === true;
}

/** Whether a pull request does anything to this pair that a reviewer should hear of. */
export function isTouched(pair: PairReport): boolean {
  return (
    pair.violations.length + pair.manifests.length > 0 ||
    rowsOf(pair).some(isNews) ||
    pair.files.some((file) => file.renamedFrom)
  );
}

export function isNews(row: Row): boolean {
  return row.blocks || (row.status !== 'existing' && (row.status !== 'accepted' || row.writes));
}

export function hasNews(report: Report): boolean {
  return (
    report.policy !== undefined ||
    report.shared !== undefined ||
    report.pairs.some(isTouched) ||
    report.warnings.some((warning) => !warning.old)
  );
}
