import type { ConfiguredPair } from '../config/load.ts';
import { findInConfig } from '../config/search.ts';
import { rootsOf } from '../delta/pairing.ts';
import { ConfigError, GitError } from '../errors/errors.ts';
import { resolveBaseline, type Baseline } from '../history/baseline.ts';
import { CommitLog, type GitHistory } from '../history/log.ts';
import { remembered } from '../lists/remembered.ts';
import type { Remote } from '../snapshot/remote.ts';
import { RevisionSnapshot } from '../snapshot/revision.ts';
import { isOutside } from '../snapshot/snapshot.ts';
import type { Project } from './workspace.ts';

/** The baselines of a project's pairs. Git is not touched until a pair that has one is planned. */
export class Baselines {
  private readonly found = new Map<string, Baseline>();

  /**
   * @param known the history behind the project's snapshot. Default: that of `HEAD`.
   * @param remote fetches a baseline that a shallow checkout lacks
   */
  constructor(
    private readonly project: Project,
    private known?: GitHistory,
    private readonly remote?: Remote,
  ) {}

  get history(): GitHistory {
    return (this.known ??= localHistory(this.project));
  }

  /** The same baselines, with another view of history. */
  withHistory(history: GitHistory): Baselines {
    const other = new Baselines(this.project, history, this.remote);
    for (const [written, baseline] of this.found) other.found.set(written, baseline);
    return other;
  }

  of({ settings: { baseline: written } }: ConfiguredPair): Baseline | undefined {
    if (written === undefined) return undefined;
    return remembered(this.found, written, () => this.resolve(written));
  }

  private resolve(written: string): Baseline {
    const { workspace, config } = this.project;
    const position = findInConfig(config, written);
    try {
      return resolveBaseline(written, position, {
        git: workspace.git,
        tip: this.history.tip.commit,
        remote: this.remote,
      });
    } catch (error) {
      if (!(error instanceof GitError) || !['not-a-repository', 'unknown-revision'].includes(error.code)) throw error;
      const reason = `the baseline "${written}" needs git history, and there is none here. Run from a clone, or pass --all to mirror every difference.`;
      throw new ConfigError('baseline-missing', reason, position, { cause: error });
    }
  }
}

/** The history behind the working tree. */
export function localHistory({ workspace: { git }, pairs }: Project): GitHistory {
  const tip = new RevisionSnapshot(git, git.commit('HEAD'));
  // With several pairs, reading what happened to all of them once is quicker than asking git about each.
  const roots = rootsOf(pairs);
  const watched = pairs.length > 2 && !roots.some(isOutside) ? roots : undefined;
  return { tip, log: new CommitLog(git, tip.commit, { watched }) };
}
