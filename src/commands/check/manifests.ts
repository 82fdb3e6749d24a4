import { zip } from '../../lists/sequence.ts';
import { deliveryOf, leavesResources } from '../../deployers/delivery.ts';
import { throwIfAny, ToolError } from '../../errors/errors.ts';
import { identical } from '../../formats/equal.ts';
import type { Slot } from '../../formats/tree.ts';
import { hash, type Blockers } from '../../gate/verdict.ts';
import { imageChanges } from '../../manifests/images.ts';
import type { Remarks } from '../../manifests/recipe.ts';
import type { App, Rendered } from '../../manifests/render.ts';
import { asContent, withNamespaces } from '../../manifests/resources.ts';
import type { Target } from '../../manifests/target.ts';
import { Tools } from '../../manifests/tools.ts';
import {
  appsOf,
  contextFor,
  definitionOf,
  failureWarning,
  isFailure,
  tryToRender,
  type Failure,
  type Rendering,
} from '../../project/apps.ts';
import {
  allSettled,
  describeResourceChange,
  judgeRendered,
  planResources,
  renderFileName,
} from '../../project/rendering.ts';
import type { ReportBuilder } from '../../report/builder.ts';
import type { Git } from '../../snapshot/git.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { heirOf, renameNote, withRenamesJoined, type RenderedApp } from './moved-apps.ts';
import { affectedApps, renderJobs, rulesOf, stampOfApp, type RenderJob } from './render-jobs.ts';
import type { Revisions } from './revisions.ts';
import type { JudgedPair } from './rules-in-force.ts';

export interface ManifestsCheck {
  git: Git;
  revisions: Revisions;
  builder: ReportBuilder;
  blockers: Blockers;
  trusted: boolean;
}

type RenderedTwice = [Rendered | undefined, Rendered | undefined];

const HIDDEN: Failure = {
  reason: 'what deploys it could not be rendered',
  summary: '',
  kind: 'broken',
  isFaultIfItWorked: false,
};

/** Renders each app that a pull request can affect, at the base and the head, and reports what changes in it. */
export async function checkManifests(check: ManifestsCheck, pairs: JudgedPair[]): Promise<void> {
  const { git, revisions, builder } = check;
  const jobs = renderJobs(revisions, pairs);
  const rendered = await Tools.use((tools) =>
    renderAffected(check, jobs, { git, tools, builder, branch: revisions.branch }),
  );
  throwIfAny(rendered.flatMap((one) => brokenBy(one) ?? []));
  const joined = withRenamesJoined(rendered);
  for (const one of joined) recordApp(check, one, joined);
}

/** An untrusted head may use only the charts that a base has downloaded, so the bases go first. */
async function renderAffected(check: ManifestsCheck, jobs: RenderJob[], rendering: Rendering): Promise<RenderedApp[]> {
  const render = async (app: App | 'hidden' | undefined) =>
    app === 'hidden' ? HIDDEN : app && tryToRender(rendering, app);
  const quickly = await findAffected(check, jobs, rendering, true);
  const isPartial = quickly.some(({ before, after }) =>
    [before, after].some((app) => app !== 'hidden' && app?.isUnfollowed),
  );
  const affected = isPartial ? await findAffected(check, jobs, rendering, false) : quickly;
  const begun = await allSettled(affected.map(async (one) => ({ ...one, atBase: await render(one.before) })));
  return allSettled(begun.map(async (one) => ({ ...one, atHead: await render(one.after) })));
}

async function findAffected(
  { revisions, trusted }: ManifestsCheck,
  jobs: RenderJob[],
  rendering: Rendering,
  onlyFromGit: boolean,
) {
  const find = async (job: RenderJob, snapshot: Snapshot, target: Target | undefined, isTrusted: boolean) =>
    target
      ? appsOf(rendering, snapshot, target, { ...contextFor(rendering, rulesOf(job), isTrusted), onlyFromGit })
      : [];
  const findingBases = allSettled(
    jobs.map((job) => find(job, revisions.base, job.before, trusted || job.trustedConfig)),
  );
  if (!trusted) await findingBases;
  const findingHeads = allSettled(jobs.map((job) => find(job, revisions.head, job.after, trusted)));
  const [bases = [], heads = []] = await allSettled([findingBases, findingHeads]);
  return jobs.flatMap((job, at) =>
    affectedApps(bases[at] ?? [], heads[at] ?? [], revisions.changed).map((versions) => ({ job, ...versions })),
  );
}

/** A pull request answers for a render that it breaks, and not for one that was broken already. */
function brokenBy({ job, app, before, after, atBase, atHead }: RenderedApp): Error | undefined {
  if (!isFailure(atHead) || after === 'hidden' || (isFailure(atBase) && before !== 'hidden')) return undefined;
  const isAtFault = atHead.kind === 'broken' || (atHead.isFaultIfItWorked && atBase !== undefined);
  return isAtFault && before !== 'hidden'
    ? new ToolError('render-failed', failureWarning(job.target, app, atHead).message)
    : undefined;
}

function recordApp(check: ManifestsCheck, rendered: RenderedApp, all: RenderedApp[]): void {
  const { job, app, before, after, atBase, atHead } = rendered;
  const { builder } = check;
  if (after === 'hidden') return;
  if (isFailure(atBase) && !atHead) {
    return compare(check, rendered, all, [definitionOf(app), undefined], {
      caveats: ['It could not be rendered, so its resources are not listed.'],
    });
  }
  if (isFailure(atHead)) {
    const warning = failureWarning(job.target, app, atHead);
    builder.warnings.push(
      isFailure(atBase) && atHead.kind === 'broken'
        ? { ...warning, message: `${warning.message} It failed at the base too.` }
        : warning,
    );
    compare(check, rendered, all, [before === 'hidden' ? undefined : definitionOf(before), definitionOf(after)], {
      caveats: [`Only its definition is compared, since ${atHead.summary}`],
    });
    return blockUnjudged(check, rendered);
  }
  if (isFailure(atBase)) {
    const caveats = ['The render was broken at the base and works now, so there is nothing to compare it with.'];
    builder.pair(job.pair).manifests.push({ ...headingOf(rendered), rows: [], images: [], notes: [], caveats });
  } else compareRenders(check, rendered, all, [atBase, atHead]);
  if (job.side === 'destination') judge(check, job, isFailure(atBase) ? undefined : atBase, atHead);
}

function headingOf({ job: { pair, side }, app }: RenderedApp) {
  return { environment: side === 'source' ? pair.sourceName : pair.label, name: app.name };
}

function compareRenders(
  check: ManifestsCheck,
  rendered: RenderedApp,
  all: RenderedApp[],
  [atBase, atHead]: RenderedTwice,
): void {
  const { before, after } = rendered;
  if (!atBase || !atHead || typeof before !== 'object' || typeof after !== 'object') {
    return compare(check, rendered, all, [atBase, atHead], atHead ?? {});
  }
  const [old, updated] = [before, after].map((app) => deliveryOf(app, after.name));
  const isSame = identical(old?.[0]?.value, updated?.[0]?.value);
  const withDelivery = (version: Rendered, delivery: Slot[] = []) =>
    isSame ? version : { ...version, content: asContent(after.name, [...delivery, ...version.content.documents]) };
  const notes = [...renameNote(before, after), ...atHead.notes];
  const caveats = [...unpublishedChart(before, after, check.revisions.changed), ...atHead.caveats];
  compare(check, rendered, all, [withDelivery(atBase, old), withDelivery(atHead, updated)], {
    ...atHead,
    notes,
    caveats,
  });
}

function unpublishedChart({ packaged: before }: App, { packaged: after }: App, changed: Set<string>): string[] {
  if (!after || before?.version !== after.version) return [];
  const isEdited = [...changed].some((file) => after.paths.some((path) => `${file}/`.startsWith(`${path}/`)));
  return isEdited
    ? [
        'Flux takes a change to a chart in Git only with a new version. Raise the chart’s version, or set reconcileStrategy: Revision.',
      ]
    : [];
}

function compare(
  { builder }: ManifestsCheck,
  rendered: RenderedApp,
  all: RenderedApp[],
  versions: RenderedTwice,
  { notes = [], caveats = [], blindSpots = [] }: Partial<Remarks>,
): void {
  const { job, before, after } = rendered;
  const [from, to] = zip(versions, [before, after]).map(
    ([version, app]) => version && withNamespaces(version.content, app === 'hidden' ? undefined : app?.namespace),
  );
  const file = fileOf(job);
  // In one cluster, a resource with another name or namespace is another resource.
  const plan = planResources({
    path: file.path,
    from,
    to,
    rules: { ...rulesOf(job), exactNames: true },
    render: job.render,
  });
  builder.learn(plan);
  const rows = plan.changes.map((change) => {
    const row = describeResourceChange(builder.change(file, change), change, plan);
    const note = row.alert && !change.to && !change.scope.parent ? whySpared(change.root, rendered, all) : undefined;
    return note ? { ...row, alert: undefined, note } : row;
  });
  // With no row to show, whatever could hide a change is said aloud.
  const fresh = versions.every(Boolean) ? notes.filter((note) => !versions[0]?.notes.includes(note)) : [];
  const said =
    rows.length > 0
      ? { caveats, notes: [...blindSpots, ...notes] }
      : { caveats: [...caveats, ...blindSpots, ...fresh], notes: notes.filter((note) => !fresh.includes(note)) };
  if (rows.length + said.caveats.length === 0) return;
  const images = imageChanges(from?.documents ?? [], to?.documents ?? []);
  builder.pair(job.pair).manifests.push({ ...headingOf(rendered), rows, images, ...said });
}

/** Why a resource that an app no longer makes stays in the cluster all the same. */
function whySpared(resource: Slot, rendered: RenderedApp, all: RenderedApp[]): string | undefined {
  const heir = heirOf(resource, rendered, all);
  if (heir) return `it moves to ${heir.app.name}`;
  return leavesResources(rendered.app) ? 'it stays in the cluster, since prune is off' : undefined;
}

function fileOf({ pair, side, target }: RenderJob) {
  return { path: target.side, name: renderFileName(pair, target, side) };
}

function judge(
  { builder, blockers }: ManifestsCheck,
  job: RenderJob,
  before: Rendered | undefined,
  after: Rendered | undefined,
): void {
  if (!job.render.settings.stopRules) return;
  const file = fileOf(job);
  const plan = planResources({
    path: file.path,
    from: before?.content,
    to: after?.content,
    rules: rulesOf(job),
    render: job.render,
  });
  builder.learn(plan);
  for (const violation of judgeRendered(builder, job.pair, file, plan, after?.content.documents ?? [])) {
    blockers.violation(job.pair.name, file.path, violation);
  }
}

/** A stop rule that cannot be applied lets nothing through unseen. */
function blockUnjudged({ builder, blockers, revisions }: ManifestsCheck, { job, app }: RenderedApp): void {
  if (job.side === 'source' || !job.render.settings.stopRules) return;
  const file = fileOf(job);
  const message = `may change ${app.name}, which cannot be rendered, so render.stopRules cannot judge it`;
  const violation = { rule: { type: 'unrendered' as const }, path: '$', line: 1, message };
  blockers.violation(job.pair.name, file.path, violation, hash(stampOfApp(app, revisions.changed)));
  builder.pair(job.pair).violations.push({ ...builder.violation(file, violation), line: undefined });
}
