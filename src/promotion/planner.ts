import type { Steering } from '../carry/waiting/facts.ts';
import type { ConfiguredPair } from '../config/load.ts';
import type { Change } from '../delta/change.ts';
import { componentOf, matchSide, sideMatcher, type FilePair } from '../delta/pairing.ts';
import { fileOf } from '../formats/part-path.ts';
import type { GitHistory } from '../history/log.ts';
import type { Side } from '../paths/side.ts';
import { listFiles } from '../project/files.ts';
import { planFiles, type PlanOptions, type PlanResult, type ReviewedFile } from '../project/planning.ts';
import type { Project } from '../project/workspace.ts';
import { OverlaySnapshot } from '../snapshot/overlay.ts';
import { RevisionSnapshot } from '../snapshot/revision.ts';
import type { FileWrite } from '../snapshot/write.ts';

/** Plans a pair's files, without what a person has left out and with what they have asked for. */
export type FilePlanner = (wishes?: Steering) => PlanResult[];

/** Plans from the source as it stood at an older commit. */
export interface Rewound {
  plan: FilePlanner;
  /** In this history the source has stood still since. */
  history: GitHistory;
  /** The source has not changed since. */
  isNow: boolean;
}

/** Plans one pair, from the source as it is or as it was. The destination is always taken as it is. */
export class PairPlanner {
  readonly now: PlanResult[];
  /** The changes of `now`, by the destination's file. */
  readonly today: Map<string, Change[]>;
  readonly history: GitHistory;
  private readonly listed: Record<Side, Map<string, Owner[]>>;
  private readonly matchers: Record<Side, ReturnType<typeof sideMatcher>>;

  constructor(
    private readonly project: Project,
    readonly pair: ConfiguredPair,
    private readonly options: PlanOptions & { history: GitHistory },
  ) {
    this.history = options.history;
    this.now = this.planWith(project, options, {}, undefined);
    this.today = new Map(succeeded(this.now).map(({ file, plan }) => [file.path, plan.changes]));
    this.listed = { source: this.listedOn('source'), destination: this.listedOn('destination') };
    const { source, destination } = pair;
    this.matchers = { source: sideMatcher(source, destination), destination: sideMatcher(destination, source) };
  }

  /** @param components all of them, if undefined */
  planNow(wishes?: Steering, components?: Set<string>): PlanResult[] {
    if (wishes) return this.planWith(this.project, this.options, wishes, components);
    return this.now.filter(({ file }) => isAmong(components, file));
  }

  /**
   * Undefined if there was no source at that position of the log.
   * @param components all of them, if undefined
   */
  rewoundTo(position: number, components?: Set<string>): Rewound | undefined {
    const { project, options, history } = this;
    const commit = history.log.at(position);
    const snapshot = commit && new RevisionSnapshot(project.workspace.git, commit.id);
    if (!snapshot || matchSide(snapshot, this.pair.source).length === 0) return undefined;
    const writes = this.rewinding(snapshot, components);
    const then = { ...project, snapshot: new OverlaySnapshot(history.tip, writes) };
    const frozen = { ...history, sourceAt: { position, snapshot } };
    const frozenOptions = { ...options, history: frozen, baselines: options.baselines?.withHistory(frozen) };
    return {
      plan: (wishes = {}) => this.planWith(then, frozenOptions, wishes, components),
      history: frozen,
      isNow: writes.length === 0,
    };
  }

  /** The components that a file of the repository is part of, on one side. */
  ownersOf(side: Side, path: string): Owner[] {
    const listed = this.listed[side].get(path);
    const found = listed ? undefined : this.matchers[side](path);
    if (!found) return listed ?? [];
    // A file that is still there, and yet is not listed, is one that the pair excludes.
    const isCompared = !this.history.tip.kind(path);
    return [{ component: componentOf(this.pair, found.bound), path: found.path, isCompared }];
  }

  /** Where one side's files really are, links followed. */
  filesOn(side: Side): string[] {
    return [...this.listed[side].keys()];
  }

  private planWith(
    project: Project,
    options: PlanOptions,
    wishes: Steering,
    components: Set<string> | undefined,
  ): PlanResult[] {
    const files = listFiles(project, this.pair).filter((file) => isAmong(components, file));
    const steering = { ...options.steering, ...wishes };
    return [...planFiles(project.snapshot, this.pair, files, { ...options, steering })];
  }

  /** A file counts wherever a link leads to it. */
  private listedOn(side: Side): Map<string, Owner[]> {
    const { tip } = this.history;
    const listed = new Map<string, Owner[]>();
    for (const { file } of this.now) {
      const path = side === 'source' ? file.sourcePath : file.path;
      if (path === undefined || !tip.kind(path)) continue;
      const real = tip.realPath(path);
      const owner = { component: file.component ?? '', path: real === fileOf(path) ? path : real, isCompared: true };
      listed.set(real, [...(listed.get(real) ?? []), owner]);
    }
    return listed;
  }

  /** The writes that would take the source back. Of a file that holds both sides, only the source's part goes back. */
  private rewinding(then: RevisionSnapshot, components: Set<string> | undefined): FileWrite[] {
    const { tip } = this.history;
    const owners = [...this.project.workspace.git.changedPaths(then.commit, tip.commit)]
      .flatMap((path) => this.ownersOf('source', path))
      .filter((owner) => isAmong(components, owner));
    const paths = [...new Set(owners.map(({ path }) => path))];
    for (const snapshot of [tip, then]) snapshot.preload(paths.map(fileOf));
    return paths.map((path) => {
      const [before, after] = [tip.readIfFile(path), then.readIfFile(path)];
      return { path, before, after, executable: after !== undefined && then.isExecutable(path) };
    });
  }
}

interface Owner {
  /** Empty if the pair has no `*`. */
  component: string;
  /** The file, or the part of it that is meant. */
  path: string;
  isCompared: boolean;
}

function isAmong(components: Set<string> | undefined, { component = '' }: Pick<FilePair, 'component'>): boolean {
  return !components || components.has(component);
}

export function succeeded(results: PlanResult[]): ReviewedFile[] {
  return results.filter((result) => 'plan' in result);
}
