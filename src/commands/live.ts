import { planSafely } from '../carry/mirror.ts';
import type { ConfiguredPair } from '../config/load.ts';
import { isFaultOfInput } from '../deployers/follow.ts';
import { ConfigError, ToolError } from '../errors/errors.ts';
import { readContent, type Content } from '../formats/content.ts';
import { effectiveValues, loadRelease } from '../manifests/helm.ts';
import type { RenderContext } from '../manifests/recipe.ts';
import { helmApp, renderApp, type Rendered } from '../manifests/render.ts';
import { asContent, readResources } from '../manifests/resources.ts';
import { componentsOf, targetOf, type HelmTarget, type Render, type Target } from '../manifests/target.ts';
import { Tools } from '../manifests/tools.ts';
import { Cursor } from '../paths/cursor.ts';
import type { CompareRule, FileRules } from '../paths/rules.ts';
import type { Side } from '../paths/side.ts';
import { contextFor } from '../project/apps.ts';
import {
  allSettled,
  describeResourceChange,
  planResources,
  recordNotes,
  recordRendered,
  renderFileName,
} from '../project/rendering.ts';
import type { Project } from '../project/workspace.ts';
import { ReportBuilder } from '../report/builder.ts';
import type { Report } from '../report/model.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';

export interface LiveOptions {
  side?: Side;
  view?: 'values' | 'manifests';
  revision?: number;
  kubeContext?: string;
}

/** A Helm release that the config names for one environment. */
interface LiveRelease {
  pair: ConfiguredPair;
  render: Render;
  target: Target & { helm: HelmTarget };
  rules: FileRules;
}

/** A release as Git has it and as the cluster has it. A part is missing if `view` leaves it out. */
interface ReleaseState {
  release: LiveRelease;
  values?: { inGit: Content; deployed: Content };
  manifests?: { inGit: Rendered; deployed: Content };
}

/** Compares what Git says (as the source) with each deployed release (as the destination). It only reads. */
export async function live(project: Project, options: LiveOptions = {}): Promise<Report> {
  const builder = new ReportBuilder();
  await recordLive(builder, project, options);
  return builder.finish('plan');
}

export async function recordLive(builder: ReportBuilder, project: Project, options: LiveOptions): Promise<void> {
  const { snapshot, config } = project;
  const { side = 'destination' } = options;
  const releases = releasesOf(project, side);
  if (releases.length === 0) {
    throw new ConfigError(
      'render-missing',
      `live needs \`render.helm\` in ${config.path}, with the release and its namespace.`,
    );
  }

  const states = await Tools.use((tools) =>
    allSettled(
      releases.map((release) =>
        readState(snapshot, release, contextFor({ tools, builder }, release.rules, true), options).catch(
          (error: unknown) => {
            if (!isFaultOfInput(error)) throw error;
            throw new ToolError(
              'render-failed',
              `${release.target.side} cannot be rendered: ${builder.scrubMessage(error.message)}`,
            );
          },
        ),
      ),
    ),
  );
  for (const state of states) recordState(builder, state, side);
}

function releasesOf({ snapshot, pairs }: Project, side: Side): LiveRelease[] {
  return pairs.flatMap((pair) =>
    pair.renders.flatMap((render) =>
      componentsOf(pair, [snapshot]).flatMap((bound) => {
        const target = targetOf(snapshot, pair, render, side, bound);
        if (!target?.helm) return [];
        return [
          { pair, render, target, rules: withinOneEnvironment(pair.rulesFor(renderFileName(pair, target, side))) },
        ];
      }),
    ),
  );
}

/** Git and the cluster describe the same environment, so rules that allow for differences between two do not apply. */
function withinOneEnvironment(rules: FileRules): FileRules {
  const compare = rules.compare.rules().filter(({ kind }) => kind !== 'skip' && kind !== 'accepted');
  return { ...rules, transforms: [], fixed: [], format: undefined, compare: Cursor.start<CompareRule>(compare) };
}

async function readState(
  snapshot: Snapshot,
  release: LiveRelease,
  context: RenderContext,
  options: LiveOptions,
): Promise<ReleaseState> {
  const { target } = release;
  const { tools } = context;
  const state: ReleaseState = { release };
  if (options.view !== 'manifests') state.values = await readValues(snapshot, target, context, options);
  if (options.view !== 'values') {
    // `helm get manifest` shows neither hooks nor `crds/`.
    const inGit = await renderApp(helmApp(snapshot, target.helm, context, ['--no-hooks']), context);
    const manifest = await helmGet(['manifest'], target.helm, tools, options);
    state.manifests = { inGit, deployed: asContent(target.side, readResources(`${target.name} (deployed)`, manifest)) };
  }
  return state;
}

async function readValues(
  snapshot: Snapshot,
  { name, helm }: LiveRelease['target'],
  context: RenderContext,
  options: LiveOptions,
): Promise<ReleaseState['values']> {
  const { tools } = context;
  const release = await loadRelease(snapshot, helm, context);
  // A release does not keep its subcharts' defaults, so both sets of values are laid over Git's chart.
  const supplied = await helmGet(['values', '--output=yaml'], helm, tools, options);
  const installed = {
    ...release,
    values: new Map([['deployed.yaml', Buffer.from(supplied)]]),
    target: { ...helm, set: undefined, setString: undefined },
  };
  const inGit = await effectiveValues(release, tools);
  const deployed = await effectiveValues(installed, tools, { schema: false });
  const read = (text: string) => readContent(`${name}.yaml`, Buffer.from(text));
  return { inGit: read(inGit), deployed: read(deployed) };
}

function helmGet(
  what: string[],
  helm: HelmTarget,
  tools: Tools,
  { revision, kubeContext }: LiveOptions,
): Promise<string> {
  const flags = Object.entries({ namespace: helm.namespace, revision, 'kube-context': kubeContext }).flatMap(
    ([flag, value]) => (value ? [`--${flag}=${value}`] : []),
  );
  return tools.helm(['get', ...what, ...flags, '--', helm.release], { network: 'cluster', cwd: process.cwd() });
}

function recordState(builder: ReportBuilder, { release, values, manifests }: ReleaseState, side: Side): void {
  const { pair, render, target, rules } = release;
  const path = target.side;
  const sides = {
    name: `${side === 'source' ? pair.sourceName : pair.name}-live`,
    sourceName: 'Git',
    source: pair[side],
    destination: 'the cluster',
  };
  if (values) {
    const plan = planSafely({ source: values.inGit, destination: values.deployed, rules, prune: true });
    recordRendered(builder, sides, { path, name: `${target.name} values` }, plan, (row) => ({
      ...row,
      line: undefined,
    }));
  }
  if (manifests) {
    const { content, random, notes } = manifests.inGit;
    const plan = planResources({ path, from: manifests.deployed, to: content, rules, render, random });
    recordRendered(builder, sides, { path, name: `${target.name} manifests` }, plan, describeResourceChange);
    recordNotes(builder, notes);
  }
}
