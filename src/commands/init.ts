import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, posix, resolve } from 'node:path';
import { startingPoint, type StartingPoint } from '../baseline/start.ts';
import { DEFAULT_CONFIG } from '../config/defaults.ts';
import { configFrom, selectPairs, type ConfiguredPair } from '../config/load.ts';
import type { Location } from '../config/location.ts';
import { labelOf, sideNames } from '../config/names.ts';
import { parseSettings } from '../config/parse.ts';
import type { RenderSettings } from '../config/schema.ts';
import { fill, matchSide, type Match } from '../delta/pairing.ts';
import { ConfigError, UsageError } from '../errors/errors.ts';
import type { Workspace } from '../project/workspace.ts';
import { plural } from '../report/text.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { discoverPairs, type FoundPair } from '../suggest/discover.ts';
import { workflowText } from '../suggest/workflow.ts';
import { flow, indent, ruleLines } from '../suggest/write-yaml.ts';
import { suggest, type Advice } from './suggest/suggest.ts';

export interface InitOptions {
  source?: string;
  destination?: string;
  /** Asked before anything is written, at a terminal. */
  confirm?: (summary: string) => Promise<boolean>;
}

interface NamedPair extends FoundPair {
  name: string;
}

/** A pair as it will be written into the config, with the rules suggested for it. */
interface Proposal extends NamedPair {
  advice: Advice;
}

const NO_BASELINE =
  'There is no commit here, so the config has no baseline, and `envdelta run` would make each destination a mirror of its source, removing what only the destination has. Commit the files, and set `baseline` to that commit.';
const WORKFLOW = '.github/workflows/envdelta.yml';

/** Finds the environments, and writes a config with rules for them and the workflow. It never overwrites. */
export async function init(workspace: Workspace, options: InitOptions): Promise<string> {
  const { disk, location, root } = workspace;
  const { confirm } = options;
  if (existsSync(resolve(root, location.path))) {
    throw new ConfigError(
      'config-exists',
      `${location.path} exists already, and init never overwrites. Run \`envdelta suggest\` for more rules.`,
    );
  }
  const proposals = propose(workspace, withNames(findPairs(workspace, options)));
  const summary = proposals.map(summarise).join('\n');
  if (confirm && !(await confirm(summary))) return 'Nothing was written.\n';
  const start = startingPoint(workspace.git);
  const lines = [
    ...(confirm ? [] : [summary, '']),
    writeNew(root, location.path, configText(disk, proposals, start)),
    writeWorkflow(root, location),
    ...(start ? [] : [NO_BASELINE]),
    'Review the rules, then run `envdelta diff`.',
  ];
  return `${lines.join('\n')}\n`;
}

function findPairs({ disk, location }: Workspace, { source, destination }: InitOptions): FoundPair[] {
  if (source && destination) return [{ source, destination }];
  if (source || destination) {
    throw new UsageError('bad-argument', '--source and --destination go together. Give both, or neither.');
  }
  const found = discoverPairs(disk, location.cwd);
  if (found.length === 0) {
    throw new UsageError(
      'no-environments',
      'No environments were found here. Name two with --source and --destination, such as: --source envs/uat --destination envs/prod',
    );
  }
  return found;
}

/** A pair is named after its destination. Pairs that would share a name get their folder's too, and then a number. */
function withNames(pairs: FoundPair[]): NamedPair[] {
  const environmentOf = ({ source, destination }: FoundPair) =>
    labelOf(sideNames(source, destination)[1], destination, source);
  const environments = pairs.map(environmentOf);
  const taken = new Set<string>();
  return pairs.map((pair) => {
    const environment = environmentOf(pair);
    const isShared = environments.indexOf(environment) !== environments.lastIndexOf(environment);
    const wanted = isShared ? withFolderName(environment, pair.destination) : environment;
    let name = wanted;
    for (let count = 2; taken.has(name); count++) name = `${wanted}-${count}`;
    taken.add(name);
    return { name, ...pair };
  });
}

function withFolderName(environment: string, destination: string): string {
  const folder = destination.split('/').findLast((part) => !part.includes(environment) && /^\w[\w-]*$/.test(part));
  // A name may have 60 characters, and room is left for a number.
  return folder ? `${folder}-${environment}`.slice(-56).replace(/^[\W_]+/, '') : environment;
}

function propose(workspace: Workspace, pairs: NamedPair[]): Proposal[] {
  const { disk, location } = workspace;
  const settings = parseSettings(location.path, Buffer.from(JSON.stringify({ pairs })));
  const config = configFrom(disk, settings, location);
  return pairs.flatMap((pair) => {
    const project = { workspace, snapshot: disk, config, pairs: selectPairs(config, [pair.name]) };
    return suggest(project).map((advice) => ({ ...pair, advice }));
  });
}

function summarise({ name, source, destination, advice: { before, after } }: Proposal): string {
  return `${name}: ${source} → ${destination}\n  ${plural(before, 'difference')} before, ${after} with the rules`;
}

function configText(snapshot: Snapshot, proposals: Proposal[], start: StartingPoint | undefined): string {
  const sections = proposals.map(({ name, source, destination, advice }) =>
    indent([
      `- name: ${flow(name)}`,
      ...indent([
        `source: ${flow(source)}`,
        `destination: ${flow(destination)}`,
        ...ruleLines(advice.suggestions),
        ...renderComment(detectRender(snapshot, advice.pair)),
      ]),
    ]).join('\n'),
  );
  const header = [
    '# Changes travel from each source to its destination; any other change to a destination needs approval.',
    '# transforms: how the source’s values read in the destination. skipPath: what the destination decides for itself.',
    '# stopRules: values that need approval even when promoted. Remove any rule that hides what you want to review.',
  ];
  const baseline = start
    ? `# Only what a source changes after this commit is promoted; older differences stay.\nbaseline: ${flow(start.commit)} # ${start.date}\n`
    : '';
  return `${header.join('\n')}\n${baseline}pairs:\n${sections.join('\n\n')}\n`;
}

/** `render` is written as a comment, because a render that cannot run would fail the gate. */
function renderComment(render: RenderSettings | undefined): string[] {
  if (!render) return [];
  return [
    `# Uncomment to see what ${render.helm ? 'Helm' : 'Kustomize'} will deploy; try it with \`envdelta diff --view manifests\`.`,
    `# render: ${flow(render)}`,
  ];
}

function detectRender(snapshot: Snapshot, pair: ConfiguredPair): RenderSettings | undefined {
  const matches = matchSide(snapshot, pair.destination);
  if (matches.length === 0) return undefined;
  const allHold = (name: string) => matches.every(({ path }) => snapshot.kind(posix.join(path, name)) === 'file');
  if (allHold('kustomization.yaml') || allHold('kustomization.yml')) return { kustomize: '{side}' };
  const isFile = matches[0]?.kind === 'file';
  if (!isFile && !allHold('values.yaml')) return undefined;
  const chart = findChart(snapshot, pair, matches);
  return chart ? { helm: { chart, values: [isFile ? '{side}' : '{side}/values.yaml'] } } : undefined;
}

/** The chart's folder as `render` would name it, with {1}, {2} and so on for what each `*` stands for. */
function findChart(snapshot: Snapshot, { destination, base }: ConfiguredPair, matches: Match[]): string | undefined {
  const parent = posix.dirname(destination);
  const candidates = [parent, posix.dirname(parent), posix.join(base, 'chart'), posix.join(base, 'charts/*')];
  const starsIn = (text: string) => text.split('*').length - 1;
  const holdsCharts = (folder: string) =>
    matches.every(({ bound }) => snapshot.kind(posix.join(fill(folder, bound), 'Chart.yaml')) === 'file');
  const chart = candidates.find((folder) => starsIn(folder) <= starsIn(destination) && holdsCharts(folder));
  let star = 0;
  return chart && (posix.relative(base, chart) || '.').replace(/\*/g, () => `{${++star}}`);
}

function writeWorkflow(root: string, location: Location): string {
  if (existsSync(resolve(root, WORKFLOW))) return `Kept ${WORKFLOW}, which exists.`;
  const config = posix.relative(location.cwd, location.path);
  const inputs = {
    ...(location.cwd !== '.' && { 'working-directory': location.cwd }),
    ...(config !== DEFAULT_CONFIG && { config }),
  };
  return `${writeNew(root, WORKFLOW, workflowText(inputs))} Point its \`uses:\` at your copy of envdelta.`;
}

function writeNew(root: string, path: string, text: string): string {
  const file = resolve(root, path);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text, { flag: 'wx' });
  return `Wrote ${path}.`;
}
