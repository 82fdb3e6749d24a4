import { GitError, UsageError } from '../errors/errors.ts';
import { connect } from '../github/client.ts';
import type { Event } from '../github/event.ts';
import { openWorkspace } from '../project/workspace.ts';
import { annotationsFor } from '../report/annotations.ts';
import { passes, type Report } from '../report/model.ts';
import { headline } from '../report/wording.ts';
import { Remote } from '../snapshot/remote.ts';
import { readInputs, type Inputs } from './inputs.ts';
import { linksOf, type Job, type ModeResult } from './job.ts';
import type { Promoted } from './modes/promote.ts';
import { annotate, describePulls, log, present, presentFailure, setOutputs } from './runner.ts';

const OLDEST_GIT = [2, 25] as const;

export async function runAction(event: Event): Promise<void> {
  try {
    const inputs = readInputs(event);
    await runMode(openJob(event, inputs), inputs);
  } catch (error) {
    presentFailure(error as Error);
  }
}

function openJob(event: Event, { cwd, config, pairs, token, comment, dryRun, name }: Inputs): Job {
  const workspace = openWorkspace({ cwd, config, pairs, trusted: true });
  if (!workspace.git.isAtLeast(...OLDEST_GIT)) {
    throw new GitError(
      'git-too-old',
      `The Action needs git ${OLDEST_GIT.join('.')} or later. Install that before actions/checkout.`,
    );
  }
  const remote = new Remote(workspace.git, { server: event.server, token });
  return {
    workspace,
    remote,
    github: connect(token, event.apiUrl, event.repository),
    event,
    comment,
    dryRun,
    name,
    warn: log.warn,
    info: log.info,
  };
}

async function runMode(job: Job, inputs: Inputs): Promise<void> {
  if (inputs.mode === 'pairs') {
    return setOutputs({ pairs: await (await import('./modes/pairs.ts')).listPairs(job) });
  }
  if (inputs.mode === 'render') {
    return setOutputs({ manifests: await (await import('./modes/render.ts')).renderCheckout(job) });
  }
  if (inputs.mode === 'promote') return runPromote(job, inputs);
  if (inputs.only.length > 0) {
    throw new UsageError('bad-input', 'The only input chooses what to promote. Set mode: promote, or leave it out.');
  }
  if (inputs.mode === 'rollback') return runRollback(job, inputs);
  if (inputs.services.length > 0 || inputs.environment !== undefined) {
    throw new UsageError(
      'bad-input',
      'services and environment are for mode: promote and mode: rollback. Set one, or leave them out.',
    );
  }
  const live = inputs.live ? { kubeContext: inputs.kubeContext } : undefined;
  const outcome =
    inputs.mode === 'audit'
      ? await (await import('./modes/audit.ts')).audit(job, live)
      : await (await import('./modes/check.ts')).gate(job);
  if (outcome) conclude(outcome, inputs);
  else log.info('The pull request is closed, so there is nothing to judge.');
}

function conclude({ result, links, statusPosted, checkPosted }: ModeResult, { failJob, dryRun }: Inputs): void {
  if (!checkPosted) annotate(annotationsFor(result));
  if (result instanceof Error) return presentFailure(result);
  present(result, links);
  const leavesItToStatus = !failJob && statusPosted;
  if (!passes(result) && !leavesItToStatus) log.fail(headline(result));
  else if (!failJob && !statusPosted && !dryRun) {
    log.fail('fail-job is false, which leaves the verdict to the commit status, but that could not be posted.');
  }
}

async function runPromote(job: Job, inputs: Inputs): Promise<void> {
  const { pulls, plan, commit } = await (await import('./modes/promote.ts')).promote(job, inputs);
  presentPulls(job, pulls, plan, commit);
}

async function runRollback(job: Job, inputs: Inputs): Promise<void> {
  const { pulls, plan, commit } = await (await import('./modes/rollback.ts')).rollback(job, inputs);
  presentPulls(job, pulls, plan, commit);
}

function presentPulls(job: Job, pulls: Promoted[], plan: Report, commit: string): void {
  present(plan, linksOf(job, commit), describePulls(pulls, job.dryRun));
  const listed = pulls.map(({ report, ...pull }) => ({
    ...pull,
    waits: undefined,
    verdict: report && (passes(report) ? 'pass' : 'blocked'),
    digest: report?.gate?.digest,
  }));
  setOutputs({ 'pull-requests': listed, verdict: worstVerdict(listed) });
  for (const { branch, outcome, url, error } of pulls) {
    if (error) log.fail(`${branch}: ${error}`);
    else log.info(`${branch}: ${outcome}${job.dryRun ? ' (dry run)' : ''} ${url ?? ''}`);
  }
}

function worstVerdict(pulls: { error?: string; verdict?: string }[]): 'error' | 'blocked' | 'pass' {
  if (pulls.some(({ error }) => error)) return 'error';
  return pulls.some(({ verdict }) => verdict === 'blocked') ? 'blocked' : 'pass';
}
