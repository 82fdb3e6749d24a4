import { planRollback, type Rollback } from '../../commands/rollback/rollback.ts';
import { UsageError } from '../../errors/errors.ts';
import { branchTip, createCommit, moveBranch, readCommit } from '../../github/branches.ts';
import { openProposal, openProposals } from '../../github/proposals.ts';
import { historyBehind } from '../../history/trace.ts';
import { openProject } from '../../project/workspace.ts';
import { nameOfContent, rollbackBranch } from '../../promotion/names.ts';
import { prose } from '../../report/markdown/escape.ts';
import { renderMarkdown } from '../../report/markdown/render.ts';
import { rowsOf, type Report } from '../../report/model.ts';
import { listWords } from '../../report/text.ts';
import { RevisionSnapshot } from '../../snapshot/revision.ts';
import type { Inputs } from '../inputs.ts';
import { linksOf, type Job } from '../job.ts';
import type { Base } from '../promotion/branch-state.ts';
import { addressOf } from '../promotion/proposed.ts';
import { newestBase, rethrowExplained } from '../promotion/run.ts';
import { judgeWrites, postVerdict } from '../promotion/verdict.ts';
import { BUDGET } from '../publish.ts';
import type { Promoted } from './promote.ts';

/** The Action's `rollback` mode: one pull request that takes the last promotion out. It never merges by itself. */
export async function rollback(
  job: Job,
  { environment, services }: Pick<Inputs, 'environment' | 'services'>,
): Promise<{ pulls: Promoted[]; plan: Report; commit: string }> {
  if (environment === undefined) {
    throw new UsageError('bad-input', 'mode: rollback needs the environment input. Name the one to roll back.');
  }
  const { workspace, remote } = job;
  const base = await newestBase(job);
  const tip = new RevisionSnapshot(workspace.git, base.commit);
  const planned = planRollback(
    openProject(workspace, tip),
    historyBehind(workspace.git, tip, remote.deepen),
    environment,
    services,
  );
  for (const note of planned.notes) (planned.writes.length > 0 ? job.info : job.warn)(note);
  const result = { plan: planned.report, commit: base.commit };
  if (planned.writes.length === 0) return { ...result, pulls: [] };
  const { report } = await judgeWrites({ job, base }, tip, planned.writes);
  return {
    ...result,
    pulls: [await ensureRollback(job, base, planned, { environment, verdict: report }).catch(rethrowExplained)],
  };
}

async function ensureRollback(
  job: Job,
  base: Base,
  { writes, report: plan, notes }: Rollback,
  { environment, verdict }: { environment: string; verdict: Report },
): Promise<Promoted> {
  const { github } = job;
  const content = nameOfContent(writes);
  const open = (await openProposals(github, base.branch)).find(({ branch }) =>
    branch.startsWith(rollbackBranch(environment, content)),
  );
  const branch = open?.branch ?? rollbackBranch(environment, content, base.commit);
  const named = { pair: plan.pairs.find(({ files }) => files.length > 0)?.name ?? '', branch, report: verdict };
  if (open || job.dryRun) return { ...named, outcome: open ? 'unchanged' : 'created', ...addressOf(open) };

  const services = [
    ...new Set(plan.pairs.flatMap(rowsOf).map(({ service }) => service.replace(/[^\w./-]+/g, '-').slice(0, 40))),
  ];
  const title = `Roll back ${listWords(services)} in ${environment}`;
  // An earlier run may have made the branch, and failed before it opened the pull request.
  const made = await branchTip(github, branch);
  const head =
    made ??
    (await createCommit(github, { parent: base.commit, parentTree: base.tree, writes, message: title, content }));
  if (made === undefined && (await moveBranch(github, branch, undefined, head)) !== 'moved') {
    return { ...named, outcome: 'raced' };
  }
  const said = notes
    .slice(0, 20)
    .map((note) => prose(note.slice(0, 300)))
    .join('\n\n');
  const body = `${said}\n\n${renderMarkdown(verdict, { links: { ...linksOf(job, head), run: undefined }, budget: BUDGET - 10_000, timeless: true })}`;
  const proposal = await openProposal(github, { base: base.branch, head: branch, title, body, draft: false });
  // A commit that a person made is not ours to judge.
  if (made === undefined || (await readCommit(github, made)).content === content) await postVerdict(job, head, verdict);
  return { ...named, outcome: 'created', ...addressOf(proposal) };
}
