import { ToolError } from '../errors/errors.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { expanded, loadChart } from './chart.ts';
import type { HelmTarget } from './target.ts';
import type { Files, Tools } from './tools.ts';

/** A chart and its values files, read from a snapshot. */
export interface Release {
  target: HelmTarget;
  chart: Files;
  values: Files;
  trusted: boolean;
}

const PROBE = 'values:\n{{ toYaml .Values | indent 2 }}\n';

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
  const inputs = [...values.keys()].map((path) => `values/${path.replaceAll('../', '')}`);
  const cwd = tools.folderWith(
    new Map([
      ...[...chart].map(([path, bytes]) => [`chart/${path}`, bytes] as const),
      ...[...values.values()].map((bytes, at) => [inputs[at]!, bytes] as const),
    ]),
  );
  // Helm reads each of these flags as comma-separated.
  const assignments = (flag: string, settings: Record<string, unknown> = {}) =>
    Object.entries(settings).map(
      ([key, value]) =>
        `--${flag}=${key}=${/^\{.*\}$/.test(String(value)) && flag === 'set' ? String(value) : String(value).replace(/[\\,]|^\{/g, '\\$&')}`,
    );
  const args = [
    'template',
    ...flags,
    ...inputs.map((path) => `--values=${/[,"]/.test(path) ? `"${path.replaceAll('"', '""')}"` : path}`),
    ...assignments('set', target.set),
    ...assignments('set-string', target.setString),
    `--namespace=${target.namespace ?? 'default'}`,
    ...(target.kubeVersion ? [`--kube-version=${target.kubeVersion}`] : []),
    ...(target.apiVersions ?? []).map((version) => `--api-versions=${version}`),
    '--',
    target.release,
    './chart',
  ];
  return () => tools.helm(args, { cwd, network: trusted ? 'open' : 'none' });
}

/** Asks Helm itself for `.Values`, by rendering the chart with one template that prints them. */
export async function effectiveValues(release: Release, tools: Tools, { schema = true } = {}): Promise<string> {
  const isNeeded = (path: string) =>
    /^(?:charts\/[^/]+\/)*(?:(?:Chart|requirements|values)\.yaml|[^/]+\.json|schemas?\/.+)$/.test(path) &&
    (schema || !path.endsWith('.json'));
  const chart: Files = new Map([...expanded(release.chart)].filter(([path]) => isNeeded(path)));
  chart.set('templates/values.yaml', Buffer.from(PROBE));
  const output = await templater({ ...release, chart }, tools)();
  return `${output
    .slice(output.indexOf('\nvalues:\n') + 9)
    .replace(/^ {2}/gm, '')
    .trimEnd()}\n`;
}

export function usesLookup({ chart }: Release): boolean {
  return [...expanded(chart)].some(
    ([path, bytes]) => path.includes('templates/') && /\{\{[^}]*\blookup\s/.test(bytes.toString()),
  );
}

/** Helm follows a schema's `$ref` to any URL or file. */
function assertNoOutsideSchema(chart: Files): void {
  for (const [path, bytes] of expanded(chart)) {
    if (!path.endsWith('values.schema.json')) continue;
    const refuse = (key: string, value: unknown) => {
      const leavesFile = /^\$(?:ref|dynamicRef|recursiveRef)$/.test(key)
        ? !/^#/.test(String(value))
        : key === '$schema' && !/^https?:\/\/json-schema\.org\//.test(String(value));
      if (leavesFile && typeof value === 'string') {
        throw new ToolError(
          'tool-failed',
          `${path} refers to another schema, which untrusted content may not do. Make the change on a branch of this repository.`,
        );
      }
      return value;
    };
    try {
      JSON.parse(bytes.toString(), refuse);
    } catch (error) {
      throw error instanceof ToolError ? error : new ToolError('tool-failed', `${path} is not valid JSON.`);
    }
  }
}
