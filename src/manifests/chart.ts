import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { Parser } from 'tar/parse';
import { readContent } from '../delta/content.ts';
import { ToolError } from '../errors/errors.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { children, get, textAt, type Node } from '../yaml/tree.ts';
import type { HelmTarget } from './target.ts';
import type { Files, Tools } from './tools.ts';

export interface Dependency {
  name: string;
  alias: string | undefined;
  repository: string;
  version: string | undefined;
}

interface RemoteChart {
  chart: string;
  repo?: string;
  version?: string;
}

const MAX_ARCHIVE_BYTES = 100 * 2 ** 20;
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
  const read = (name: string) =>
    snapshot.kind(posix.join(folder, name)) === 'file' ? snapshot.read(posix.join(folder, name)) : undefined;
  for (const { repository } of dependenciesOf(read, folder)) {
    if (repository.startsWith('file://')) chartFolders(snapshot, localFolder(folder, repository), found);
  }
  return found;
}

/**
 * A chart's files, with the dependencies that it does not vendor put under `charts/`.
 * @param trusted whether it may cause a download that nothing trusted has asked for
 */
export async function loadChart(
  snapshot: Snapshot,
  target: HelmTarget,
  tools: Tools,
  trusted: boolean,
): Promise<Files> {
  if (target.remote) return unpack(await pull(target, tools, trusted));
  const load = async (folder: string, depth: number): Promise<Files> => {
    if (depth > MAX_CHART_DEPTH) throw new ToolError('tool-failed', `${folder}: these charts depend on each other.`);
    if (snapshot.kind(posix.join(folder, 'Chart.yaml')) !== 'file') {
      throw new ToolError('tool-failed', `${folder} has no Chart.yaml. Correct render.helm.chart.`);
    }
    const paths = snapshot.files(folder);
    snapshot.preload(paths);
    const files: Files = new Map(paths.map((path) => [posix.relative(folder, path), snapshot.read(path)]));
    const vendored = new Set([...subchartsOf(files).values()].map(nameOf));
    for (const { name, repository, version } of dependenciesOf((file) => files.get(file), folder)) {
      if (vendored.has(name) || repository === '') continue;
      if (!/^\w[\w.-]*$/.test(name)) {
        throw new ToolError(
          'tool-failed',
          `${folder}/Chart.yaml names a dependency "${name}", which is no chart name.`,
        );
      }
      // Two aliases can name one chart at different versions.
      const entry = `${name}-${(version ?? '').replace(/[^\w.-]/g, '')}`;
      if (repository.startsWith('file://')) {
        for (const [file, bytes] of await load(localFolder(folder, repository), depth + 1)) {
          files.set(`charts/${entry}/${file}`, bytes);
        }
      } else {
        const remote = repository.startsWith('oci://')
          ? { chart: `${repository.replace(/\/$/, '')}/${name}` }
          : /^(?:@|alias:)/.test(repository)
            ? { chart: `${repository.replace(/^(?:@|alias:)/, '')}/${name}` }
            : { chart: name, repo: repository };
        files.set(`charts/${entry}.tgz`, await pull({ ...remote, version }, tools, trusted));
      }
    }
    return files;
  };
  return load(target.chart, 0);
}

/** The charts directly under `charts/`, packed or not, by their entries there. */
export function subchartsOf(files: Files): Map<string, Files> {
  const found = new Map<string, Files>();
  for (const [path, bytes] of files) {
    const [, entry, inner] = /^charts\/([^/._][^/]*)(?:\/(.+))?$/s.exec(path) ?? [];
    if (entry && inner) found.set(entry, (found.get(entry) ?? new Map<string, Buffer>()).set(inner, bytes));
    else if (entry?.endsWith('.tgz')) found.set(`${entry}.d`, unpack(bytes));
  }
  return found;
}

export function nameOf(chart: Files): string {
  return textAt(readRoot('Chart.yaml', chart.get('Chart.yaml')), 'name') ?? '';
}

/** The same chart with every subchart unpacked. */
export function expanded(files: Files, depth = 0): Files {
  if (depth > MAX_CHART_DEPTH)
    throw new ToolError('tool-failed', `subcharts are nested more than ${MAX_CHART_DEPTH} deep.`);
  const all: Files = new Map([...files].filter(([path]) => !path.startsWith('charts/')));
  for (const [name, chart] of subchartsOf(files)) {
    for (const [path, bytes] of expanded(chart, depth + 1)) all.set(`charts/${name}/${path}`, bytes);
  }
  return all;
}

function localFolder(folder: string, repository: string): string {
  return posix.join(folder, repository.slice('file://'.length)).replace(/\/$/, '');
}

function pull({ chart, repo, version }: RemoteChart, tools: Tools, trusted: boolean): Promise<Buffer> {
  const key = JSON.stringify(['pull', chart, repo, version]);
  if (!trusted && !tools.hasDone(key)) {
    throw new ToolError(
      'tool-failed',
      `this needs the chart ${chart} ${version ?? ''} from the network, which untrusted content may not ask for. Make the change on a branch of this repository.`,
    );
  }
  return tools.once(key, async () => {
    const folder = tools.folderWith(new Map());
    const flags = [repo && `--repo=${repo}`, version && `--version=${version}`].filter(
      (flag) => typeof flag === 'string',
    );
    // Helm speaks TLS to every registry unless told; one on this machine usually has no certificate.
    const plain = /^oci:\/\/(?:localhost|127\.0\.0\.1)[:/]/.test(chart) ? ['--plain-http'] : [];
    await tools.helm(['pull', `--destination=${folder}`, ...flags, ...plain, '--', chart]);
    return readFileSync(join(folder, readdirSync(folder)[0]!));
  });
}

function unpack(archive: Buffer): Files {
  const files: Files = new Map();
  const parser = new Parser({
    onReadEntry(entry) {
      const chunks: Buffer[] = [];
      entry.on('data', (chunk) => chunks.push(chunk));
      entry.on(
        'end',
        () => entry.type === 'File' && files.set(entry.path.slice(entry.path.indexOf('/') + 1), Buffer.concat(chunks)),
      );
    },
  });
  try {
    parser.end(gunzipSync(archive, { maxOutputLength: MAX_ARCHIVE_BYTES }));
  } catch (error) {
    throw new ToolError('tool-failed', `a packed chart cannot be read: ${(error as Error).message}`);
  }
  if (!files.has('Chart.yaml')) throw new ToolError('tool-failed', 'a packed chart has no Chart.yaml.');
  return files;
}
