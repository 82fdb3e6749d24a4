import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, posix, resolve } from 'node:path';
import { DEFAULT_CONFIG } from '../config/defaults.ts';
import { configFrom } from '../config/load.ts';
import { sideNames } from '../config/names.ts';
import { parseSettings } from '../config/parse.ts';
import type { RenderSettings } from '../config/schema.ts';
import { fill, matchSide } from '../delta/pairing.ts';
import { ConfigError, UsageError } from '../errors/errors.ts';
import type { Project, Workspace } from '../project/workspace.ts';
import { plural } from '../report/text.ts';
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

const WORKFLOW = '.github/workflows/envdelta.yml';

/** Finds the environments, and writes a config with rules for them and the workflow. It never overwrites. */
export async function init(workspace: Workspace, { source, destination, confirm }: InitOptions): Promise<string> {
  const { disk, location, root } = workspace;
  if (existsSync(resolve(root, location.path))) {
    throw new ConfigError(
      'config-exists',
      `${location.path} exists already, and init never overwrites. Run \`envdelta suggest\` for more rules.`,
    );
  }
  if (!source !== !destination)
    throw new UsageError('bad-argument', '--source and --destination go together. Give both, or neither.');
  const found = source && destination ? [{ source, destination }] : discoverPairs(disk, location.cwd);
  if (found.length === 0) {
    throw new UsageError(
      'no-environments',
      'No environments were found here. Name two with --source and --destination, such as: --source envs/uat --destination envs/prod',
    );
  }
  const pairs = named(found);
  const settings = parseSettings(location.path, Buffer.from(JSON.stringify({ pairs })));
  const config = configFrom(disk, settings, location);
  const project: Project = { workspace, snapshot: disk, config, pairs: config.pairs };
  const advice = suggest(project);

  const summary = advice
    .map(
      ({ pair, before, after }, at) =>
        `${pair.name}: ${pairs[at]!.source} → ${pairs[at]!.destination}\n  ${plural(before, 'difference')} before, ${after} with the rules`,
    )
    .join('\n');
  if (confirm && !(await confirm(summary))) return 'Nothing was written.\n';
  const written = [writeNew(root, location.path, configText(project, pairs, advice))];
  const configInput = posix.relative(location.cwd, location.path);
  const inputs = {
    ...(location.cwd !== '.' && { 'working-directory': location.cwd }),
    ...(configInput !== DEFAULT_CONFIG && { config: configInput }),
  };
  written.push(
    existsSync(resolve(root, WORKFLOW))
      ? `Kept ${WORKFLOW}, which exists.`
      : `${writeNew(root, WORKFLOW, workflowText(inputs))} Point its \`uses:\` at your copy of envdelta.`,
  );
  return `${[...(confirm ? [] : [summary, '']), ...written, 'Review the rules, then run `envdelta diff`.'].join('\n')}\n`;
}

/** A pair is called after its destination, and after its folder too where that is not enough. */
function named(pairs: FoundPair[]): NamedPair[] {
  const names = pairs.map(({ source, destination }) => sideNames(source, destination)[1]);
  const taken = new Set<string>();
  return pairs.map((pair, at) => {
    const own = names[at]!;
    const folder = pair.destination.split('/').findLast((part) => !part.includes(own) && /^\w[\w-]*$/.test(part));
    const wanted =
      names.indexOf(own) !== names.lastIndexOf(own) && folder
        ? `${folder}-${own}`.slice(-56).replace(/^[\W_]+/, '')
        : own;
    let name = wanted;
    for (let count = 2; taken.has(name); count++) name = `${wanted}-${count}`;
    taken.add(name);
    return { name, ...pair };
  });
}

function configText(project: Project, pairs: NamedPair[], advice: Advice[]): string {
  const sections = pairs.map(({ name, source, destination }, at) => {
    const render = noticeRender(project, advice[at]!);
    const renderLines = render
      ? [
          `# Uncomment to see what ${render.helm ? 'Helm' : 'Kustomize'} will deploy; try it with \`envdelta diff --view manifests\`.`,
          `# render: ${flow(render)}`,
        ]
      : [];
    return indent([
      `- name: ${flow(name)}`,
      ...indent([
        `source: ${flow(source)}`,
        `destination: ${flow(destination)}`,
        ...ruleLines(advice[at]!.suggestions),
        ...renderLines,
      ]),
    ]).join('\n');
  });
  const header = [
    '# Changes travel from each source to its destination; any other change to a destination needs approval.',
    '# transforms: how the source’s values read in the destination. skipPath: what the destination decides for itself.',
    '# stopRules: values that need approval even when promoted. Remove any rule that hides what you want to review.',
  ];
  return `${header.join('\n')}\npairs:\n${sections.join('\n\n')}\n`;
}

/** Left as a comment, because a render that cannot run would fail the gate. */
function noticeRender({ snapshot }: Project, { pair }: Advice): RenderSettings | undefined {
  const matches = matchSide(snapshot, pair.destination);
  const allHave = (locate: (match: (typeof matches)[number]) => string) =>
    matches.length > 0 && matches.every((match) => snapshot.kind(locate(match)) === 'file');
  if (['kustomization.yaml', 'kustomization.yml'].some((name) => allHave(({ path }) => posix.join(path, name)))) {
    return { kustomize: '{side}' };
  }
  const values =
    matches[0]?.kind === 'file'
      ? '{side}'
      : allHave(({ path }) => posix.join(path, 'values.yaml'))
        ? '{side}/values.yaml'
        : undefined;
  const folders = [
    posix.dirname(pair.destination),
    posix.dirname(posix.dirname(pair.destination)),
    ...['chart', 'charts/*'].map((name) => posix.join(pair.base, name)),
  ];
  const stars = (text: string) => text.split('*').length;
  const chart = folders.find(
    (folder) =>
      stars(folder) <= stars(pair.destination) && allHave(({ bound }) => posix.join(fill(folder, bound), 'Chart.yaml')),
  );
  let star = 0;
  return values && chart
    ? {
        helm: {
          chart: (posix.relative(pair.base, chart) || '.').replace(/\*/g, () => `{${++star}}`),
          values: [values],
        },
      }
    : undefined;
}

function writeNew(root: string, path: string, text: string): string {
  const file = resolve(root, path);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text, { flag: 'wx' });
  return `Wrote ${path}.`;
}
