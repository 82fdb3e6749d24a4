import { ToolError } from '../errors/errors.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { chartFolders, loadChart, withSubchartsUnpacked } from './chart.ts';
import { filesAt, textsOf, type Recipe, type RenderContext } from './recipe.ts';
import { assertNoOutsideSchema } from './schema.ts';
import { valuesFiles, type HelmTarget, type Values } from './target.ts';
import type { Files, Tools } from './tools.ts';

/** A chart and its values files, read from a snapshot. */
export interface Release {
  target: HelmTarget;
  chart: Files;
  values: Files;
  trusted: boolean;
}

const PRINT_VALUES = 'values:\n{{ toYaml .Values | indent 2 }}\n';
/** The template functions whose result can differ between two runs. */
const VARIES =
  /\{\{[^}]*?(?<![\w.$])(?:rand[A-Z]\w*|uuidv4|gen[A-Z]\w*|now|ago|htpasswd|bcrypt|encryptAES|shuffle|keys|values)\b/;
/** Directly, or through a helper such as `common.capabilities.apiVersions.has`. */
const ASKS_FOR_API = /apiVersions\.has\b[^}]*?"([a-z\d.-]+\/v\d\w*(?:\/\w+)?)"/gi;
/** Helm knows Kubernetes' own groups, but none of their kinds. */
const BUILT_IN_API =
  /^(?:[a-z]+|(?:admissionregistration|apiextensions|certificates|coordination|discovery|events|flowcontrol\.apiserver|networking|node|rbac\.authorization|scheduling|storage)\.k8s\.io)\/\w+$/;
const LOOKS_UP = /\{\{[^}]*\blookup\s/;

export function helmRecipe(snapshot: Snapshot, target: HelmTarget, context: RenderContext): Recipe {
  const { tools } = context;
  const folders = () =>
    tools.remember(snapshot, `folders ${target.chart}`, () => [...chartFolders(snapshot, target.chart)]);
  const inputs = () => [
    ...valuesFiles([...target.values, ...Object.values(target.setFile ?? {})]),
    ...(target.remote ? [] : folders()),
  ];
  return {
    snapshot,
    settings: target,
    inputs,
    mayHold(pattern) {
      const inline = target.values.flatMap((one) => (typeof one === 'object' && 'text' in one ? (one.text ?? []) : []));
      const given = [...inline, ...textsOf(snapshot, filesAt(snapshot, valuesFiles(target.values)))];
      // A remote chart cannot be searched without pulling it. One that deploys from Git is told the repository.
      if (target.remote) return given.some((text) => /\brepoURL\b/.test(text) || pattern.test(text));
      const templates = () =>
        filesAt(snapshot, folders()).filter((path) => /(?:^|\/)(?:templates\/|values\.yaml$)/.test(path));
      const inChart = () => textsOf(snapshot, templates()).some((text) => pattern.test(text));
      return (
        given.some((text) => pattern.test(text)) ||
        tools.remember(snapshot, `${pattern.source} ${target.chart}`, inChart)
      );
    },
    async run(pass) {
      const release = await loadRelease(snapshot, target, context);
      const varies =
        chartHas(release.chart, VARIES, tools) ||
        [...release.values.values()].some((bytes) => VARIES.test(bytes.toString()));
      const [version, text] = await Promise.all([tools.helmVersion(), template(release, tools, varies ? pass : 0)]);
      const lookup = `The chart of ${target.release} uses lookup, which finds nothing without a cluster, so a real install may differ.`;
      const unknown = apisAskedFor(release.chart, tools).filter((api) => !target.apiVersions?.includes(api));
      const assumed = `Its chart asks whether the cluster has ${listed(unknown)}, and was told no. List what it has under apiVersions.`;
      return {
        text,
        notes: [`Rendered with Helm ${version}.`, ...(chartHas(release.chart, LOOKS_UP, tools) ? [lookup] : [])],
        blindSpots: unknown.length > 0 ? [assumed] : [],
      };
    },
  };
}

export async function loadRelease(
  snapshot: Snapshot,
  target: HelmTarget,
  { tools, trusted, learn }: RenderContext,
): Promise<Release> {
  const loaded = await loadChart(snapshot, target, tools, trusted);
  if (!trusted) assertNoOutsideSchema(loaded);
  const read = (one: Values, at: number) =>
    readValues(typeof one === 'string' ? { file: one } : one, at, snapshot, loaded);
  const values: Files = new Map(target.values.flatMap(read));
  const fromFiles = Object.entries(target.setFile ?? {}).flatMap(([key, one]) =>
    read(one, 0).map(([, bytes]) => [key, bytes.toString()] as const),
  );
  for (const [name, bytes] of values) learn(name, bytes);
  const defaults = target.remote ? undefined : loaded.get('values.yaml');
  if (defaults) learn(`${target.chart}/values.yaml`, defaults);
  learn('set.json', Buffer.from(JSON.stringify({ ...target.set, ...target.setString })));
  const chart = target.withoutDefaults ? new Map([...loaded].filter(([path]) => path !== 'values.yaml')) : loaded;
  return {
    target: { ...target, setString: { ...target.setString, ...Object.fromEntries(fromFiles) } },
    chart,
    values,
    trusted,
  };
}

/** The name and bytes of some values; nothing for an optional file that is missing. */
function readValues(values: Exclude<Values, string>, at: number, snapshot: Snapshot, chart: Files): [string, Buffer][] {
  const [name, bytes] = located(values, at, snapshot, chart);
  if (bytes) return [[name, bytes]];
  if (values.optional) return [];
  throw new ToolError('tool-failed', `the values file ${name} does not exist. Add it, or correct its name.`);
}

function located(
  values: Exclude<Values, string>,
  at: number,
  snapshot: Snapshot,
  chart: Files,
): [string, Buffer | undefined] {
  if ('file' in values) {
    return [values.file, snapshot.readIfFile(values.file)];
  }
  if ('inChart' in values) return [`chart/${values.inChart}`, chart.get(values.inChart)];
  return [values.name ?? `inline-${at + 1}.yaml`, values.text === undefined ? undefined : Buffer.from(values.text)];
}

/** The same input is rendered once in a run, at whatever revision, unless it is asked for in another pass. */
export function template({ target, chart, values, trusted }: Release, tools: Tools, pass = 0): Promise<string> {
  const written: Files = new Map([...values].map(([path, bytes]) => [`values/${path.replaceAll('../', '')}`, bytes]));
  const args = [
    'template',
    ...(target.flags ?? []),
    ...[...written.keys()].map(valuesFlag),
    ...setFlags('set', target.set),
    ...setFlags('set-string', target.setString),
    `--namespace=${target.namespace ?? 'default'}`,
    ...(target.kubeVersion ? [`--kube-version=${target.kubeVersion}`] : []),
    ...(target.apiVersions ?? []).map((version) => `--api-versions=${version}`),
    '--',
    target.release,
    tools.sharedFolderWith(chart),
  ];
  const cwd = tools.sharedFolderWith(written);
  return tools.once(JSON.stringify([args, cwd, pass]), () =>
    tools.helm(args, { cwd, network: trusted ? 'open' : 'none' }),
  );
}

/** Helm reads `--values` as a line of CSV. */
function valuesFlag(path: string): string {
  return `--values=${/[,"]/.test(path) ? `"${path.replaceAll('"', '""')}"` : path}`;
}

/** Helm splits these flags at commas and reads `{a,b}` as a list. Both are escaped, except for a list given to `set`. */
function setFlags(flag: 'set' | 'set-string', settings: Record<string, unknown> = {}): string[] {
  return Object.entries(settings).map(([key, value]) => {
    const text = String(value);
    const isList = flag === 'set' && /^\{.*\}$/.test(text);
    return `--${flag}=${key}=${isList ? text : text.replace(/[\\,]|^\{/g, '\\$&')}`;
  });
}

/** Asks Helm itself for `.Values`, by rendering the chart with one template that prints them. */
export async function effectiveValues(release: Release, tools: Tools, { schema = true } = {}): Promise<string> {
  const isNeeded = (path: string) =>
    /^(?:charts\/[^/]+\/)*(?:(?:Chart|requirements|values)\.yaml|[^/]+\.json|schemas?\/.+)$/.test(path) &&
    (schema || !path.endsWith('.json'));
  const chart: Files = new Map([...withSubchartsUnpacked(release.chart)].filter(([path]) => isNeeded(path)));
  chart.set('templates/values.yaml', Buffer.from(PRINT_VALUES));
  const output = await template({ ...release, chart }, tools);
  return `${output
    .slice(output.indexOf('\nvalues:\n') + 9)
    .replace(/^ {2}/gm, '')
    .trimEnd()}\n`;
}

function chartHas(chart: Files, pattern: RegExp, tools: Tools): boolean {
  const search = () =>
    [...withSubchartsUnpacked(chart)].some(([path, bytes]) => !path.endsWith('.md') && pattern.test(bytes.toString()));
  return tools.remember(chart, pattern.source, search);
}

/** The APIs that a chart's templates ask about by name, and that Helm without a cluster knows nothing of. */
function apisAskedFor(chart: Files, tools: Tools): string[] {
  return tools.remember(chart, 'apis', () => {
    const templates = [...withSubchartsUnpacked(chart)].filter(([path]) => /(?:^|\/)templates\//.test(path));
    const asked = templates.flatMap(([, bytes]) =>
      [...bytes.toString().matchAll(ASKS_FOR_API)].map(([, api = '']) => api),
    );
    return [...new Set(asked)].filter((api) => !BUILT_IN_API.test(api)).sort();
  });
}

function listed(apis: string[]): string {
  return apis.slice(0, 3).join(', ') + (apis.length > 3 ? ` and ${apis.length - 3} more` : '');
}
