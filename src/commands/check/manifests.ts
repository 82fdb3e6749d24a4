import type { ConfiguredPair } from '../../config/load.ts';
import { throwIfAny } from '../../errors/errors.ts';
import type { Blockers } from '../../gate/verdict.ts';
import { inputsOf, renderManifests, type Rendered } from '../../manifests/render.ts';
import { componentsOf, targetOf, type Render, type Side, type Target } from '../../manifests/target.ts';
import { Tools } from '../../manifests/tools.ts';
import {
  describeResourceChange,
  judgeRendered,
  learnInputs,
  nameOf,
  planResources,
  settleRenders,
} from '../../project/rendering.ts';
import type { ReportBuilder } from '../../report/builder.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import type { JudgedPair } from './rules-in-force.ts';
import { changesThroughLink, type Revisions } from './touched.ts';

interface Job {
  pair: ConfiguredPair;
  render: Render;
  side: Side;
  before: Target | undefined;
  after: Target | undefined;
  trustedConfig: boolean;
}

/** Renders each environment that a pull request can affect, at the base and the head, and reports what changes in it. */
export async function checkManifests(
  revisions: Revisions,
  pairs: JudgedPair[],
  builder: ReportBuilder,
  blockers: Blockers,
  trusted: boolean,
): Promise<void> {
  const { base, head } = revisions;
  const jobs = affectedJobs(revisions, pairs);
  if (jobs.length === 0) return;
  const rulesOf = ({ pair, side, before, after }: Job) => ({
    ...pair.rulesFor(nameOf(pair, (after ?? before)!, side)),
    transforms: [],
  });
  for (const job of jobs) {
    if (job.before) learnInputs(builder, base, job.before, rulesOf(job));
    if (job.after) learnInputs(builder, head, job.after, rulesOf(job));
  }
  // The base goes first: what it downloads is all that an untrusted head may use.
  const [olds, news] = await Tools.use(async (tools) => [
    await settleRenders(
      builder,
      jobs.map(({ before, trustedConfig }) => ({
        target: before,
        work: () => renderManifests(base, before!, tools, { trusted: trusted || trustedConfig }),
      })),
    ),
    await settleRenders(
      builder,
      jobs.map(({ after }) => ({ target: after, work: () => renderManifests(head, after!, tools, { trusted }) })),
    ),
  ]);
  throwIfAny(news.filter((result) => result instanceof Error));

  for (const [at, job] of jobs.entries()) {
    const { pair, side } = job;
    const [old, rendered] = [olds[at], news[at] as Rendered | undefined];
    const target = (job.after ?? job.before)!;
    const cluster = { environment: side === 'source' ? pair.sourceName : pair.name, name: target.name };
    const report = builder.pair(pair);
    const wasBroken = old instanceof Error;
    if (wasBroken && !rendered) continue;
    const plan = planResources(wasBroken ? undefined : old?.content, rendered?.content, rulesOf(job), job.render);
    const file = { path: target.side, name: nameOf(pair, target, side) };
    builder.learn(plan);
    const rows = plan.changes.map((change) => describeResourceChange(builder.change(file, change), change));
    if (wasBroken) {
      report.manifests.push({
        ...cluster,
        rows: [],
        notes: ['The render was broken at the base and works now, so there is nothing to compare it with.'],
      });
    } else if (rows.length > 0) report.manifests.push({ ...cluster, rows, notes: rendered?.notes ?? [] });
    if (side === 'source') continue;
    for (const violation of judgeRendered(builder, pair, file, plan, plan.source!.documents)) {
      blockers.violation(pair.name, target.side, violation);
    }
  }
}

function affectedJobs(revisions: Revisions, pairs: JudgedPair[]): Job[] {
  const { base, head } = revisions;
  const jobs = new Map<string, Job>();
  // Destinations first: an environment in the middle of a chain is reported once, where its stop rules are.
  for (const side of ['destination', 'source'] as const) {
    for (const judged of pairs) {
      const pair = judged.head;
      for (const [at, render] of pair.renders.entries()) {
        for (const bound of componentsOf(pair, [base, head])) {
          const before = targetOf(base, judged.base, judged.base.renders[at] ?? render, side, bound);
          const after = targetOf(head, pair, render, side, bound);
          const key = JSON.stringify([after ?? before]);
          const isRepeat = jobs.has(key) && side === 'source';
          if (!isRepeat && (reads(revisions, base, before) || reads(revisions, head, after))) {
            jobs.set(jobs.has(key) ? key + pair.name : key, {
              pair,
              render,
              side,
              before,
              after,
              trustedConfig: judged.fromBase,
            });
          }
        }
      }
    }
  }
  return [...jobs.values()];
}

/** Whether a render reads anything that the pull request changes. */
function reads(revisions: Revisions, snapshot: Snapshot, target: Target | undefined): boolean {
  if (!target) return false;
  const changed = [...revisions.changed];
  const links = revisions.base.linkPaths();
  const isUnder = (path: string, input: string) => input === '.' || path === input || path.startsWith(`${input}/`);
  const changesBehind = (link: string) =>
    changesThroughLink(revisions, link) || changed.some((path) => isUnder(path, snapshot.realPath(link)));
  try {
    return inputsOf(snapshot, target).some(
      (input) =>
        changed.some((path) => isUnder(path, input)) ||
        links.some((link) => (isUnder(link, input) || isUnder(input, link)) && changesBehind(link)),
    );
  } catch {
    // Its inputs cannot be told. It is this pull request's error only if they could at the base.
    return snapshot !== revisions.base && canListInputs(revisions.base, target);
  }
}

function canListInputs(snapshot: Snapshot, target: Target): boolean {
  try {
    inputsOf(snapshot, target);
    return true;
  } catch {
    return false;
  }
}
