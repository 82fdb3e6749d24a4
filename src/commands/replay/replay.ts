import type { ConfiguredPair } from '../../config/load.ts';
import { fansOutToFolders, matchSide, nameInDestination, rootsOf, sideMatcher } from '../../delta/pairing.ts';
import { AccessError, asError, EnvdeltaError, ErrorList, GitError, unlessThrown } from '../../errors/errors.ts';
import type { Allowance } from '../../gate/finding.ts';
import { CommitLog, type Commit } from '../../history/log.ts';
import { rememberingLast } from '../../lists/remembered.ts';
import { Masker } from '../../mask/masker.ts';
import type { Project } from '../../project/workspace.ts';
import { ReportBuilder } from '../../report/builder.ts';
import type { GateReport, Report } from '../../report/model.ts';
import { RevisionSnapshot } from '../../snapshot/revision.ts';
import { judgeFiles } from '../check/check.ts';
import { revisionsOf, type Revisions } from '../check/revisions.ts';

export interface ReplayOptions {
  last?: number;
  /** Stop early on a large repository, after the same work on every machine. */
  isBrief?: boolean;
  progress?: (done: number, total: number) => void;
}

/** What the gate would have said of one commit. */
export type Replayed = { commit: Commit } & ({ report: Report } | { error: string });

export interface Replay {
  /** Newest first. */
  merges: Replayed[];
  /** What the reader must know to trust the figures. */
  notes: string[];
  allow: Allowance[];
  /** Whether the config has `pairs`, so that a rule for one of them must stand inside it. */
  listsPairs: boolean;
}

/** History is searched for merges in stretches of this many commits. */
const STRETCH = 1000;
/** A brief replay searches this many commits, and judges merges until their files come to this many bytes. */
const BRIEF = { commits: 3000, bytes: 1_500_000 };

/** Judges the last commits that touched a destination as if each were a pull request, by the working tree's config. */
export function replay(project: Project, { last = 50, isBrief, progress }: ReplayOptions): Replay {
  const { workspace, pairs } = project;
  const { git } = workspace;
  const watched = rootsOf(pairs);
  const log = new CommitLog(git, git.commit('HEAD'), { watched });
  const positions = lastTouching(log, project, watched, { last, depth: isBrief ? BRIEF.commits : Infinity });
  const masker = new Masker();
  const snapshotOf = rememberingLast((commit: string) => new RevisionSnapshot(git, commit));

  let bytesLeft = isBrief ? BRIEF.bytes : Infinity;
  const drafts = positions.flatMap((position, at) => {
    const [commit, parent] = [log.at(position), log.at(position + 1)];
    if (!commit || !parent || bytesLeft < 0) return [];
    const [head, base] = [snapshotOf(commit.id), snapshotOf(parent.id)];
    const builder = new ReportBuilder(masker);
    const revisions = revisionsOf(workspace, base, head);
    const outcome = judgeCommit(project, log, builder, revisions, commit);
    if (isBrief) bytesLeft -= bytesOnSides(pairs, revisions);
    progress?.(at + 1, positions.length);
    return [{ commit, builder, outcome }];
  });
  // Reports are finished last, when the masker knows the secrets of every commit.
  const merges = drafts.map(({ commit, builder, outcome }): Replayed => {
    const masked = { ...commit, subject: builder.scrubMessage(commit.subject) };
    if (outcome instanceof Error) return { commit: masked, error: builder.scrubMessage(outcome.message) };
    return { commit: masked, report: builder.finish('check', { gate: outcome }) };
  });
  const notes = [
    merges.length < last && !log.isComplete && 'This clone is shallow. Run `git fetch --unshallow` to replay more.',
    pairs.some(({ renders }) => renders.length > 0) &&
      'Nothing is rendered in a replay, so `render.stopRules` were not applied.',
  ];
  const { gate, settings } = project.config;
  return {
    merges,
    notes: notes.filter((note) => note !== false),
    allow: gate.allow,
    listsPairs: settings.pairs !== undefined,
  };
}

/** The positions in the log of the `last` commits that changed a file of some destination. */
function lastTouching(
  log: CommitLog,
  { pairs, snapshot }: Project,
  watched: string[],
  { last: count, depth }: { last: number; depth: number },
): number[] {
  const judges = pairs.map((pair) => {
    const inDestination = sideMatcher(pair.destination, pair.source);
    const isOfFolders = fansOutToFolders(snapshot, pair);
    return (path: string) => {
      const found = inDestination(path);
      if (!found || (isOfFolders && found.inner === '')) return false;
      return pair.admits(nameInDestination(pair, path, found.inner === ''), found.inner === '');
    };
  });
  const positions = new Set<number>();
  for (let from = 0; positions.size < count && from < depth && log.at(from); from += STRETCH) {
    for (const { position, path } of log.changes(watched, from, from + STRETCH)) {
      if (judges.some((isJudged) => isJudged(path))) positions.add(position);
    }
  }
  return [...positions].slice(0, count);
}

function judgeCommit(
  { config, pairs }: Project,
  log: CommitLog,
  builder: ReportBuilder,
  revisions: Revisions,
  commit: Commit,
): GateReport | Error {
  const now = commit.time * 1000;
  const touched = pairs.filter((pair) => isTouched(pair, revisions) && existed(pair, revisions));
  const rules = {
    gate: config.gate,
    chain: config.pairs,
    pairs: touched.map((pair) => ({ base: pair, head: pair, fromBase: true })),
  };
  try {
    const blockers = judgeFiles(rules, { revisions, builder, history: { tip: revisions.base, log }, now }, 'unlisted');
    return { blocked: blockers.any, digest: blockers.digest };
  } catch (error) {
    // What the commit broke is its verdict. A failure of git or of envdelta says nothing about it.
    const isCommitsFault =
      error instanceof ErrorList || (error instanceof EnvdeltaError && !(error instanceof GitError));
    if (!isCommitsFault) throw error;
    return asError(error);
  }
}

function bytesOnSides(pairs: ConfiguredPair[], { changed, head }: Revisions): number {
  const sides = pairs.flatMap(({ source, destination }) => [sideMatcher(source), sideMatcher(destination)]);
  const paths = [...changed].filter((path) => sides.some((isOn) => isOn(path)));
  return paths.reduce((sum, path) => sum + (unlessThrown(AccessError, () => head.readIfFile(path))?.length ?? 0), 0);
}

function isTouched({ source, destination }: ConfiguredPair, { changed }: Revisions): boolean {
  return [source, destination].some((side) => [...changed].some(sideMatcher(side)));
}

/** Today's config can name a pair that had only one of its sides then. */
function existed({ source, destination }: ConfiguredPair, { base, head }: Revisions): boolean {
  return [source, destination].every((side) => [head, base].some((snapshot) => matchSide(snapshot, side).length > 0));
}
