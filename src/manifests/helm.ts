import { ToolError } from '../errors/errors.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { withSubchartsUnpacked, loadChart } from './chart.ts';
import { assertNoOutsideSchema } from './schema.ts';
import type { HelmTarget } from './target.ts';
import type { Files, Tools } from './tools.ts';

/** A chart and its values files, read from a snapshot. */
export interface Release {
  target: HelmTarget;
  chart: Files;
  values: Files;
  trusted: boolean;
}

const PRINT_VALUES = 'values:\n{{ toYaml .Values | indent 2 }}\n';

export async function loadRelease(
  snapshot: Snapshot,
  target: HelmTarget,
  tools: Tools,
  trusted: boolean,
): Promise<Release> {
  const missing = target.values.find((path) => snapshot.kind(path) !== 'file');
  if (missing !== undefined) {
    throw new ToolError(
      'tool-failed',
      `the values file ${missing} does not exist. Add it, or correct render.helm.values.`,
    );
  }
  const values: Files = new Map(target.values.map((path) => [path, snapshot.read(path)]));
  const chart = await loadChart(snapshot, target, tools, trusted);
  if (!trusted) assertNoOutsideSchema(chart);
  return { target, chart, values, trusted };
}

/** Returns a function that renders the release, so that it can be rendered twice from one folder. */
export function templater(
  { target, chart, values, trusted }: Release,
  tools: Tools,
  flags: string[] = [],
): () => Promise<string> {
  const valuesFiles = [...values].map(([path, bytes]) => [`values/${path.replaceAll('../', '')}`, bytes] as const);
  const chartFiles = [...chart].map(([path, bytes]) => [`chart/${path}`, bytes] as const);
  const cwd = tools.folderWith(new Map([...chartFiles, ...valuesFiles]));
  const args = [
    'template',
    ...flags,
    ...valuesFiles.map(([path]) => valuesFlag(path)),
    ...setFlags('set', target.set),
    ...setFlags('set-string', target.setString),
    `--namespace=${target.namespace ?? 'default'}`,
    ...(target.kubeVersion ? [`--kube-version=${target.kubeVersion}`] : []),
    ...(target.apiVersions ?? []).map((version) => `--api-versions=${version}`),
    '--',
    target.release,
    './chart',
  ];
  return () => tools.helm(args, { cwd, network: trusted ? 'open' : 'none' });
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
  const output = await templater({ ...release, chart }, tools)();
  return `${output
    .slice(output.indexOf('\nvalues:\n') + 9)
    .replace(/^ {2}/gm, '')
    .trimEnd()}\n`;
}

export function usesLookup({ chart }: Release): boolean {
  return [...withSubchartsUnpacked(chart)].some(
    ([path, bytes]) => path.includes('templates/') && /\{\{[^}]*\blookup\s/.test(bytes.toString()),
  );
}
