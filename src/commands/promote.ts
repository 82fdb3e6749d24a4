import { isOfServices } from '../carry/wanted.ts';
import type { Steering } from '../carry/waiting/facts.ts';
import { UsageError } from '../errors/errors.ts';
import { Baselines } from '../project/baselines.ts';
import type { Project } from '../project/workspace.ts';
import type { Git } from '../snapshot/git.ts';
import { planSync, type Sync } from './run.ts';
import { assertBaselines, assertServicesExist, narrowedTo } from './services.ts';

export interface PromotionRequest {
  services: string[];
  to?: string;
  commit?: string;
}

/** A sync of what would travel for some services, or of one commit's set. */
export function planPromotion(whole: Project, { services, to, commit }: PromotionRequest): Sync {
  const narrowed = narrowedTo(whole, to);
  assertBaselines(narrowed.pairs);
  assertServicesExist(narrowed, services);
  const id = commit === undefined ? undefined : mergeOf(whole.workspace.git, commit);
  // Naming a commit says that it is still wanted, however old it is.
  const pairs = narrowed.pairs.map((pair) =>
    id ? { ...pair, promote: { ...pair.promote, staleSeconds: undefined } } : pair,
  );
  const project = { ...narrowed, pairs };
  const steering: Steering = {
    isWanted: (review, part) =>
      isOfServices(services, review, part) && (id === undefined || part?.sets?.main.id === id),
  };
  return planSync(project, { baselines: new Baselines(project), steering, format: 'changed', services });
}

/** The commit by which a revision came to the current branch: itself, or the merge of its pull request. */
function mergeOf(git: Git, revision: string): string {
  const id = git.commit(revision);
  if (git.mergeBase(id, git.commit('HEAD')) !== id) {
    throw new UsageError('bad-argument', `--commit ${revision} is not on this branch. Merge it first.`);
  }
  const listed = (...flags: string[]) =>
    git
      .text(['rev-list', ...flags, `${id}..HEAD`])
      .split('\n')
      .filter(Boolean);
  const descendants = new Set(listed('--ancestry-path'));
  const oldest = listed('--first-parent').findLast((commit) => descendants.has(commit));
  return oldest === undefined || git.parents(oldest)[0] === id ? id : oldest;
}
