import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { isOfServices } from '../../carry/wanted.ts';
import type { ConfiguredPair } from '../../config/load.ts';
import { componentOf, fansOut, matchSide, regionsOf, type FilePair } from '../../delta/pairing.ts';
import { ConfigError, throwIfAny } from '../../errors/errors.ts';
import { listFiles, type Selection } from '../../project/files.ts';
import { planFiles, type Planned, type PlanOptions } from '../../project/planning.ts';
import { record, warnOfShortHistory } from '../../project/recording.ts';
import type { Project } from '../../project/workspace.ts';
import { ReportBuilder } from '../../report/builder.ts';
import type { Matrix, Report } from '../../report/model.ts';
import type { StatusTable } from '../../report/status.ts';
import { buildMatrices } from './matrix.ts';

export interface DiffOptions extends Selection, PlanOptions {
  matrix?: boolean;
  /** Leaves out the components that are none of these services. Default: all. */
  services?: string[];
  /** Sees each planned file while its trees are still there. */
  inspect?: (planned: Planned, pair: ConfiguredPair) => void;
  /** Is told of a pair that lacks a side. The others are then planned all the same. */
  onMissingSide?: (error: Error) => void;
  progress?: (done: number, total: number) => void;
}

/** What a sync would do to each pair. */
export function diff(project: Project, options: DiffOptions = {}, status?: StatusTable): Report {
  const builder = new ReportBuilder();
  return builder.finish('plan', { matrix: recordDiff(builder, project, options), status });
}

/** Adds each pair's plan to a report, and returns the matrix if one is asked for. */
export function recordDiff(builder: ReportBuilder, project: Project, options: DiffOptions): Matrix[] | undefined {
  const files = filesByPair(builder, project, options);
  const total = [...files.values()].reduce((sum, { length }) => sum + length, 0);
  const errors: Error[] = [];
  let [done, untraced] = [0, 0];
  for (const [pair, list] of files) {
    builder.pair(pair).hasBaseline = options.baselines?.of(pair) !== undefined;
    warnOfRegionless(builder, project, pair);
    for (const planned of planFiles(project.snapshot, pair, list, options)) {
      options.progress?.(++done, total);
      if ('error' in planned) {
        errors.push(planned.error);
        continue;
      }
      record(builder, pair, planned);
      options.inspect?.(planned, pair);
      untraced += planned.plan.changes.filter((change) => change.provenance?.truncated).length;
    }
  }
  throwIfAny(errors);
  warnOfShortHistory(builder, untraced);
  builder.warnings.push(...(options.only?.complaints((file) => isInLastCommit(project, file)) ?? []));
  return options.matrix ? buildMatrices(project.snapshot, files, builder) : undefined;
}

function filesByPair(builder: ReportBuilder, project: Project, options: DiffOptions): Map<ConfiguredPair, FilePair[]> {
  const files = new Map<ConfiguredPair, FilePair[]>();
  const missing: Error[] = [];
  for (const pair of project.pairs) {
    try {
      files.set(pair, filesOfServices(listFiles(project, pair, options), options.services));
    } catch (error) {
      if (!(error instanceof ConfigError) || error.code !== 'side-missing') throw error;
      missing.push(error);
      builder.warnings.push({ code: 'side-missing', message: `${pair.name} was not compared. ${error.message}` });
    }
  }
  if (!options.onMissingSide || files.size === 0) throwIfAny(missing);
  for (const error of missing) options.onMissingSide?.(error);
  return files;
}

function filesOfServices(files: FilePair[], services: string[] = []): FilePair[] {
  return files.filter((file) => file.component === undefined || isOfServices(services, { file }, undefined));
}

function warnOfRegionless(builder: ReportBuilder, { snapshot }: Project, pair: ConfiguredPair): void {
  if (!fansOut(pair)) return;
  const regions = regionsOf(pair, [snapshot]);
  for (const { path, bound } of matchSide(snapshot, pair.source)) {
    const message = `No match of ${pair.destination} belongs to this source, so nothing is compared with it.`;
    if (!regions.has(componentOf(pair, bound))) builder.warnings.push({ code: 'no-region', file: path, message });
  }
}

function isInLastCommit({ workspace: { git }, pairs }: Project, file: string): boolean {
  const paths = [file, ...pairs.map(({ ruleContext }) => posix.join(ruleContext.root, file))];
  return (
    existsSync(join(git.root, '.git')) &&
    paths.some((path) => git.ask(['cat-file', '-e', `HEAD:${path}`]) !== undefined)
  );
}
