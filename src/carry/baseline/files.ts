import { expectedSource, pairFiles, type FilePair } from '../../delta/pairing.ts';
import { wantedDocuments } from '../../delta/plan.ts';
import { FileError, unlessThrown } from '../../errors/errors.ts';
import { asSameKind, readContent, type Content } from '../../formats/content.ts';
import type { GitHistory } from '../../history/log.ts';
import { followNamesBack, type Named } from '../../history/names.ts';
import type { SidePaths } from '../../history/renames.ts';
import type { Moment } from '../../history/tracker.ts';
import type { Pair } from '../../paths/rules.ts';
import { SIDES } from '../../paths/side.ts';
import type { RevisionSnapshot } from '../../snapshot/revision.ts';
import type { PlannedFile } from '../review.ts';

/** A planned file, with the names that its two sides have now and had at the baseline. */
export interface LocatedFile extends PlannedFile {
  /** Undefined where filename transforms hide what a missing source would be called. */
  sourcePath: string | undefined;
  atBaseline: SidePaths;
  /** For a new file that the source has only renamed: the destination's file under the old name, and the source's old name. */
  renames?: { path: string; sourcePath: string };
}

/** Finds each file's names at the baseline. History is read only for a file that was not there under today's name. */
export function locateAtBaseline(
  planned: PlannedFile[],
  pair: Pair,
  baseline: RevisionSnapshot,
  history: GitHistory,
): LocatedFile[] {
  let listed: FilePair[] | undefined;
  const filesThen = () => (listed ??= pairFiles(baseline, pair));
  const sources = new Map(pair.rename ? filesThen().map(({ path, sourcePath }) => [path, sourcePath]) : []);
  const existed = (path: string) => baseline.kind(path) === 'file';
  const located = planned.map(({ file, plan }) => {
    const sourcePath = expectedSource(pair, file) ?? sources.get(file.path);
    return { file, plan, sourcePath, atBaseline: { source: sourcePath ?? '', destination: file.path } };
  });
  const named = located.map(({ plan, atBaseline: paths }): Named => {
    const isMissing = (side: keyof SidePaths) =>
      plan[side] !== undefined && !existed(paths[side]) && history.tip.kind(paths[side]) === 'file';
    return { paths, missing: new Set(SIDES.filter(isMissing)) };
  });
  followNamesBack(history, named, existed);
  return located.map((item) => {
    const { source } = item.atBaseline;
    const isRenamed = !item.plan.destination && source !== item.sourcePath;
    const old = isRenamed ? filesThen().find(({ sourcePath, exists }) => exists && sourcePath === source) : undefined;
    // To the destination, which has the file under its old name, the new one is new.
    return old
      ? {
          ...item,
          atBaseline: { ...item.atBaseline, source: item.sourcePath ?? '' },
          renames: { path: old.path, sourcePath: source },
        }
      : item;
  });
}

/** Both sides' documents at the baseline. Undefined if a file cannot be read there as the kind that it is now. */
export function momentAtBaseline({ plan, atBaseline }: LocatedFile, baseline: RevisionSnapshot): Moment | undefined {
  return unlessThrown(FileError, () => {
    const [source, destination] = SIDES.map((side) => readAgain(baseline, atBaseline[side], plan[side]));
    const today = plan.source ?? plan.destination;
    const [now, ...then] = asSameKind([today, source, destination]);
    if (now?.kind !== today?.kind) return undefined;
    const wanted = then[0] === plan.source ? plan.wanted : then[0] && wantedDocuments(then[0], plan.rules);
    return { source: then[0] && wanted, destination: then[1]?.documents };
  });
}

function readAgain(baseline: RevisionSnapshot, path: string, today: Content | undefined): Content | undefined {
  if (path === '' || baseline.kind(path) !== 'file') return undefined;
  const bytes = baseline.read(path);
  return today?.bytes.equals(bytes) ? today : readContent(today?.path ?? path, bytes);
}

export interface BaselineFile extends LocatedFile {
  /** Undefined if the files cannot be read at the baseline. */
  then: Moment | undefined;
}
