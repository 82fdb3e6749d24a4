import type { ConfiguredPair } from '../../config/load.ts';
import type { FileRules } from '../../delta/rules.ts';
import type { Blockers } from '../../gate/verdict.ts';
import { inputsOf, renderManifests, type Rendered } from '../../manifests/render.ts';
import { componentsOf, targetOf, type Render, type Side, type Target } from '../../manifests/target.ts';
import { Tools } from '../../manifests/tools.ts';
import {
  allRenders,
  describeResourceChange,
  isRenderFailure,
  judgeRendered,
  learnInputs,
  planResources,
  renderFileName,
  runRender,
} from '../../project/rendering.ts';
import type { ReportBuilder } from '../../report/builder.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import type { Revisions } from './revisions.ts';
import type { JudgedPair } from './rules-in-force.ts';
import { changesThroughLink } from './touched.ts';

/** One release or overlay of one environment, to be rendered at the base and at the head. */
interface Job {
  pair: ConfiguredPair;
  render: Render;
  side: Side;
  before: Target | undefined;
  after: Target | undefined;
  /** `after`, or `before` if the pull request removes the component. */
  target: Target;
  /** Whether `before` comes from the base's config, which the pull request cannot alter. */
  trustedConfig: boolean;
}

interface RenderedJob {
  job: Job;
  atBase: Rendered | 'broken' | undefined;
  atHead: Rendered | undefined;
}

/** Renders each environment that a pull request can affect, at the base and the head, and reports what changes in it. */
export async function checkManifests(
  revisions: Revisions,
  pairs: JudgedPair[],
  builder: ReportBuilder,
  blockers: Blockers,
  trusted: boolean,
): Promise<void> {
  const jobs = affectedJobs(revisions, pairs);
  if (jobs.length === 0) return;
  for (const job of jobs) {
    if (job.before) learnInputs(builder, revisions.base, job.before, rulesOf(job));
    if (job.after) learnInputs(builder, revisions.head, job.after, rulesOf(job));
  }
  const rendered = await Tools.use((tools) => renderJobs(revisions, jobs, builder, tools, trusted));
  for (const renderedJob of rendered) recordJob(builder, blockers, renderedJob);
}

/** Both renders are of the same environment, so no transform applies. */
function rulesOf({ pair, side, target }: Job): FileRules {
  return { ...pair.rulesFor(renderFileName(pair, target, side)), transforms: [] };
}

async function renderJobs(
  { base, head }: Revisions,
  jobs: Job[],
  builder: ReportBuilder,
  tools: Tools,
  trusted: boolean,
): Promise<RenderedJob[]> {
  const render = async (snapshot: Snapshot, target: Target | undefined, isTrusted: boolean) =>
    target && runRender(builder, target, () => renderManifests(snapshot, target, tools, { trusted: isTrusted }));
  // Every base is rendered first, because an untrusted head may use only the charts that a base has downloaded.
  const bases = await allRenders(
    jobs.map(async (job) => ({
      job,
      atBase: await render(base, job.before, trusted || job.trustedConfig).catch(tolerateBrokenBase),
    })),
  );
  return allRenders(
    bases.map(async ({ job, atBase }) => ({ job, atBase, atHead: await render(head, job.after, trusted) })),
  );
}

/** A render that fails at the base must not fail the pull request, which may be the one that repairs it. */
function tolerateBrokenBase(error: unknown): 'broken' {
  if (isRenderFailure(error)) return 'broken';
  throw error;
}

function recordJob(builder: ReportBuilder, blockers: Blockers, { job, atBase, atHead }: RenderedJob): void {
  const { pair, render, side, target } = job;
  const report = builder.pair(pair);
  const wasBroken = atBase === 'broken';
  if (wasBroken && !atHead) return;
  const file = { path: target.side, name: renderFileName(pair, target, side) };
  const from = wasBroken ? undefined : atBase?.content;
  const plan = planResources({ path: file.path, from, to: atHead?.content, rules: rulesOf(job), render });
  builder.learn(plan);
  const rows = plan.changes.map((change) => describeResourceChange(builder.change(file, change), change));
  const heading = { environment: side === 'source' ? pair.sourceName : pair.label, name: target.name };
  if (wasBroken) {
    const note = 'The render was broken at the base and works now, so there is nothing to compare it with.';
    report.manifests.push({ ...heading, rows: [], notes: [note] });
  } else if (rows.length > 0) report.manifests.push({ ...heading, rows, notes: atHead?.notes ?? [] });
  if (side === 'source') return;
  const resources = atHead ? atHead.content.documents : [];
  for (const violation of judgeRendered(builder, pair, file, plan, resources)) {
    blockers.violation(pair.name, target.side, violation);
  }
}

function affectedJobs(revisions: Revisions, pairs: JudgedPair[]): Job[] {
  const { base, head } = revisions;
  const jobs = new Map<string, Job>();
  // An environment in the middle of a chain is reported once, as a destination, because its stop rules are there.
  for (const side of ['destination', 'source'] as const) {
    for (const job of pairs.flatMap((judged) => jobsOf(revisions, judged, side))) {
      const key = JSON.stringify(job.target);
      if (side === 'source' && jobs.has(key)) continue;
      if (isAffected(revisions, base, job.before) || isAffected(revisions, head, job.after)) {
        // Two pairs can share a destination, and each has its own stop rules for it.
        jobs.set(jobs.has(key) ? key + job.pair.name : key, job);
      }
    }
  }
  return [...jobs.values()];
}

function jobsOf({ base, head }: Revisions, judged: JudgedPair, side: Side): Job[] {
  const pair = judged.head;
  return pair.renders.flatMap((render, at) =>
    componentsOf(pair, [base, head]).flatMap((bound) => {
      const before = targetOf(base, judged.base, judged.base.renders[at] ?? render, side, bound);
      const after = targetOf(head, pair, render, side, bound);
      const target = after ?? before;
      return target ? [{ pair, render, side, before, after, target, trustedConfig: judged.fromBase }] : [];
    }),
  );
}

/** Whether a render reads anything that the pull request changes. */
function isAffected(revisions: Revisions, snapshot: Snapshot, target: Target | undefined): boolean {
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
    // If the inputs could be listed at the base, the pull request broke them, and rendering will report how.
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
