import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ToolError } from '../errors/errors.ts';
import type { Tools } from './tools.ts';

export interface RemoteChart {
  chart: string;
  repo?: string;
  version?: string;
}

/** Downloads a chart's archive, once in a run. Untrusted content gets only what trusted content has already asked for. */
export function pull({ chart, repo, version }: RemoteChart, tools: Tools, trusted: boolean): Promise<Buffer> {
  const key = JSON.stringify(['pull', chart, repo, version]);
  if (!trusted && !tools.hasDone(key)) {
    throw new ToolError(
      'needs-network',
      `this needs the chart ${chart} ${version ?? ''} from the network, which untrusted content may not ask for. Make the change on a branch of this repository.`,
    );
  }
  return tools.once(key, async () => {
    const folder = tools.folderWith(new Map());
    const flags = [repo && `--repo=${repo}`, version && `--version=${version}`].filter(
      (flag) => typeof flag === 'string',
    );
    // Helm uses TLS for every registry by default, but one on this machine usually has no certificate.
    const plain = /^oci:\/\/(?:localhost|127\.0\.0\.1)[:/]/.test(chart) ? ['--plain-http'] : [];
    await tools.helm(['pull', `--destination=${folder}`, ...flags, ...plain, '--', chart]);
    // The folder was empty, so its one file is the archive.
    return readFileSync(join(folder, readdirSync(folder)[0]!));
  });
}
