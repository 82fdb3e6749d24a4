import { posix } from 'node:path';
import { ToolError } from '../errors/errors.ts';
import { readContent } from '../formats/content.ts';
import { children, get, textAt, type Node } from '../formats/tree.ts';
import { remembered } from '../lists/remembered.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { unpack } from './archive.ts';
import { onlyFileIn, pull, type RemoteChart } from './pull.ts';
import type { HelmTarget } from './target.ts';
import type { Files, Tools } from './tools.ts';

export interface Dependency {
  name: string;
  alias: string | undefined;
  repository: string;
  version: string | undefined;
}

const MAX_CHART_DEPTH = 10;

function readRoot(name: string, bytes: Buffer | undefined): Node | undefined {
  const content = bytes && readContent(name, bytes);
  return content?.kind === 'yaml' ? content.documents[0]?.value : undefined;
}

/** A chart's dependencies, at the versions of its lock file. */
export function dependenciesOf(read: (name: string) => Buffer | undefined, folder: string): Dependency[] {
  const listed = (name: string) => {
    const list = get(readRoot(posix.join(folder, name.replace('.lock', '.lock.yaml')), read(name)), 'dependencies');
    return list ? children(list).map(({ value }) => value) : [];
  };
  const locked = [...listed('Chart.lock'), ...listed('requirements.lock')];
  return [...listed('Chart.yaml'), ...listed('requirements.yaml')].map((node, at) => {
    const [name = '', wanted] = [textAt(node, 'name'), textAt(node, 'version')];
    const lock =
      textAt(locked[at], 'name') === name ? locked[at] : locked.find((entry) => textAt(entry, 'name') === name);
    const version = /^v?\d+\.\d+\.\d+\S*$/.test(wanted ?? '') ? wanted : (textAt(lock, 'version') ?? wanted);
    return { name, alias: textAt(node, 'alias'), repository: textAt(node, 'repository') ?? '', version };
  });
}

/** The chart's folder and those of its `file://` dependencies. */
export function chartFolders(snapshot: Snapshot, folder: string, found = new Set<string>()): Set<string> {
  if (found.has(folder)) return found;
  found.add(folder);
  const read = (name: string) => snapshot.readIfFile(posix.join(folder, name));
  for (const { repository } of dependenciesOf(read, folder)) {
    if (repository.startsWith('file://')) chartFolders(snapshot, localFolder(folder, repository), found);
  }
  return found;
}

/**
 * A chart's files, with the dependencies that it does not vendor put under `charts/`.
 * @param trusted whether the chart may download dependencies, or may only reuse earlier downloads
 */
export async function loadChart(
  snapshot: Snapshot,
  target: HelmTarget,
  tools: Tools,
  trusted: boolean,
): Promise<Files> {
  if (target.remote) return unpacked(await pull(target, tools, trusted));
  return tools.remember(snapshot, `chart ${trusted} ${target.chart}`, () =>
    loadLocalChart(snapshot, target.chart, { tools, trusted }),
  );
}

async function loadLocalChart(
  snapshot: Snapshot,
  folder: string,
  context: { tools: Tools; trusted: boolean },
  depth = 0,
): Promise<Files> {
  if (depth > MAX_CHART_DEPTH) throw new ToolError('tool-failed', `${folder}: these charts depend on each other.`);
  const files = readChartFolder(snapshot, folder);
  const vendored = new Set([...subchartsOf(files).values()].map(chartName));
  for (const dependency of dependenciesOf((file) => files.get(file), folder)) {
    const { name, repository, version } = dependency;
    if (vendored.has(name) || repository === '') continue;
    if (!/^\w[\w.-]*$/.test(name)) {
      throw new ToolError('tool-failed', `${folder}/Chart.yaml names a dependency "${name}", which is no chart name.`);
    }
    // Two aliases can name one chart at different versions.
    const entry = `${name}-${(version ?? '').replace(/[^\w.-]/g, '')}`;
    if (repository.startsWith('file://')) {
      const subchart = await loadLocalChart(snapshot, localFolder(folder, repository), context, depth + 1);
      // Helm reads a `.helmignore` only at the top of what it is given.
      if (subchart.has('.helmignore')) files.set(`charts/${entry}.tgz`, await packed(subchart, context.tools));
      else for (const [file, bytes] of subchart) files.set(`charts/${entry}/${file}`, bytes);
    } else files.set(`charts/${entry}.tgz`, await pull(remoteChartOf(dependency), context.tools, context.trusted));
  }
  return files;
}

function packed(chart: Files, tools: Tools): Promise<Buffer> {
  const source = tools.sharedFolderWith(chart);
  return tools.once(`package ${source}`, async () => {
    const folder = tools.folderWith(new Map());
    await tools.helm(['package', `--destination=${folder}`, '--', source], { network: 'none' });
    return onlyFileIn(folder);
  });
}

const archives = new WeakMap<Buffer, Files>();

/** Many releases share a chart, and each asks about its files several times. */
function unpacked(archive: Buffer): Files {
  return remembered(archives, archive, () => unpack(archive));
}

function readChartFolder(snapshot: Snapshot, folder: string): Files {
  if (snapshot.kind(posix.join(folder, 'Chart.yaml')) !== 'file') {
    throw new ToolError('tool-failed', `${folder} has no Chart.yaml. Correct the chart’s path.`);
  }
  const paths = snapshot.files(folder);
  snapshot.preload(paths);
  return new Map(paths.map((path) => [posix.relative(folder, path), snapshot.read(path)]));
}

/** A dependency's repository is an OCI registry, a name from `helm repo add`, or a URL. */
function remoteChartOf({ name, repository, version }: Dependency): RemoteChart {
  if (repository.startsWith('oci://')) return { chart: `${repository.replace(/\/$/, '')}/${name}`, version };
  const alias = /^(?:@|alias:)/;
  if (alias.test(repository)) return { chart: `${repository.replace(alias, '')}/${name}`, version };
  return { chart: name, repo: repository, version };
}

/** The charts directly under `charts/`, by folder name. An archive is unpacked, and named `<archive>.d`. */
export function subchartsOf(files: Files): Map<string, Files> {
  const found = new Map<string, Files>();
  for (const [path, bytes] of files) {
    const [, entry, inner] = /^charts\/([^/._][^/]*)(?:\/(.+))?$/s.exec(path) ?? [];
    if (entry && inner) found.set(entry, (found.get(entry) ?? new Map<string, Buffer>()).set(inner, bytes));
    else if (entry?.endsWith('.tgz')) found.set(`${entry}.d`, unpacked(bytes));
  }
  return found;
}

export function chartName(chart: Files): string {
  return textAt(readRoot('Chart.yaml', chart.get('Chart.yaml')), 'name') ?? '';
}

export function withSubchartsUnpacked(files: Files, depth = 0): Files {
  if (depth > MAX_CHART_DEPTH) {
    throw new ToolError('tool-failed', `subcharts are nested more than ${MAX_CHART_DEPTH} deep.`);
  }
  const all: Files = new Map([...files].filter(([path]) => !path.startsWith('charts/')));
  for (const [name, chart] of subchartsOf(files)) {
    for (const [path, bytes] of withSubchartsUnpacked(chart, depth + 1)) all.set(`charts/${name}/${path}`, bytes);
  }
  return all;
}

function localFolder(folder: string, repository: string): string {
  return posix.join(folder, repository.slice('file://'.length)).replace(/\/$/, '');
}
