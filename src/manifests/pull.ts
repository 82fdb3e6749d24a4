import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ToolError, unlessThrown } from '../errors/errors.ts';
import { unpack } from './archive.ts';
import type { Tools } from './tools.ts';

export interface RemoteChart {
  chart: string;
  repo?: string;
  version?: string;
}

/** Downloads a chart's archive, once in a run. Untrusted content gets only what trusted content has already asked for. */
export function pull(wanted: RemoteChart, tools: Tools, trusted: boolean): Promise<Buffer> {
  const { version } = wanted;
  const isRegistry = wanted.repo?.startsWith('oci://');
  const { chart, repo } = isRegistry
    ? { chart: `${wanted.repo?.replace(/\/$/, '')}/${wanted.chart}`, repo: undefined }
    : wanted;
  const key = JSON.stringify(['pull', chart, repo, version]);
  if (!trusted && !tools.hasDone(key)) {
    throw new ToolError(
      'needs-network',
      `this needs the chart ${chart} ${version ?? ''} from the network, which untrusted content may not ask for. Make the change on a branch of this repository.`,
    );
  }
  return tools.once(key, () =>
    cached(key, { chart, repo, version }, tools).catch((error: unknown) => {
      const isRefused = error instanceof ToolError && error.code === 'tool-failed';
      throw isRefused
        ? new ToolError('pull-failed', `the chart ${chart} could not be pulled: ${error.message}`)
        : error;
    }),
  );
}

/**
 * Keeps a chart between runs, where the user names a folder for that. Only trusted content gets this far.
 * A range or a floating tag may mean another chart tomorrow, so it is pulled each time.
 */
async function cached(key: string, wanted: RemoteChart, tools: Tools): Promise<Buffer> {
  const folder = process.env.ENVDELTA_CHART_CACHE;
  const isFixed = /^v?\d+\.\d+\.\d+(?:[-+][\w.+-]+)?$/.test(wanted.version ?? '') || wanted.chart.includes('@sha256:');
  if (!folder || !isFixed) return download(wanted, tools);
  const file = join(folder, `${createHash('sha256').update(key).digest('hex')}.tgz`);
  // A file that is missing or cut short is pulled again.
  const kept = unlessThrown(Error, () => readFileSync(file));
  if (kept && unlessThrown(ToolError, () => unpack(kept))) return kept;
  const archive = await download(wanted, tools);
  mkdirSync(folder, { recursive: true });
  const draft = `${file}.${process.pid}`;
  writeFileSync(draft, archive);
  renameSync(draft, file);
  return archive;
}

async function download({ chart, repo, version }: RemoteChart, tools: Tools): Promise<Buffer> {
  const folder = tools.folderWith(new Map());
  // Helm uses the login of `helm repo add` only for a chart that is asked for by that repository's name.
  const name =
    repo &&
    (await addedRepositories(tools)).find(({ url }) => url.replace(/\/$/, '') === repo.replace(/\/$/, ''))?.name;
  const flags = [
    `--destination=${folder}`,
    repo && !name && `--repo=${repo}`,
    version && `--version=${version}`,
    // Helm uses TLS for every registry by default, but one on this machine usually has no certificate.
    /^oci:\/\/(?:localhost|127\.0\.0\.1)[:/]/.test(chart) && '--plain-http',
  ].filter((flag): flag is string => Boolean(flag));
  const run = () => tools.helm(['pull', ...flags, '--', name ? `${name}/${chart}` : chart]);
  await run().catch(async (error: unknown) => {
    if (!name) throw error;
    // The index that Helm keeps may be older than the version.
    await tools.once(`update ${name}`, () => tools.helm(['repo', 'update', '--', name]));
    await run();
  });
  return onlyFileIn(folder);
}

function addedRepositories(tools: Tools): Promise<{ name: string; url: string }[]> {
  // Helm 3 fails where there is none.
  const list = () => tools.helm(['repo', 'list', '--output=json']).catch(() => '[]');
  return tools.once('repositories', async () => JSON.parse((await list()) || '[]') as { name: string; url: string }[]);
}

/** The archive that Helm has put into an empty folder. */
export function onlyFileIn(folder: string): Buffer {
  return readFileSync(join(folder, readdirSync(folder)[0] ?? ''));
}
