// Finds the real programs that the slow tests run. With micromamba, they are conda-forge's builds, installed once.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const CACHE = fileURLToPath(new URL('../../../node_modules/.cache/envdelta-tools', import.meta.url));
const DIST = fileURLToPath(new URL('../../../dist', import.meta.url));

const isOnPath = (program) => spawnSync(program, ['--help']).error === undefined;

/** Installs packages into a folder that is named for them, and returns the folder of their programs. */
function install(...packages) {
  const prefix = join(CACHE, packages.join('_').replaceAll('=', '-'));
  if (!existsSync(join(prefix, 'bin'))) {
    const channel = ['--override-channels', '--channel', 'conda-forge'];
    execFileSync('micromamba', ['create', '--quiet', '--yes', '--prefix', prefix, ...channel, ...packages]);
  }
  return join(prefix, 'bin');
}

function fromCondaForge() {
  return {
    helms: {
      'Helm 4': install('kubernetes-helm=4.1.3', 'kubernetes-client=1.34.3'),
      'Helm 3': install('kubernetes-helm=3.18.5', 'kubernetes-client=1.33.4'),
    },
    actionNode: join(install('nodejs=24.16.0'), 'node'),
    actionlint: join(install('actionlint=1.7.12'), 'actionlint'),
  };
}

function fromPath() {
  const missing = ['helm', 'kubectl', 'actionlint'].filter((program) => !isOnPath(program));
  if (missing.length > 0) {
    throw new Error(
      `The slow tests need ${missing.join(', ')}. Install micromamba, which gets them, or run \`npm run test:fast\`.`,
    );
  }
  return { helms: { 'the Helm on PATH': '' }, actionNode: process.execPath, actionlint: 'actionlint' };
}

export default function setup({ provide }) {
  provide('programs', { dist: DIST, ...(isOnPath('micromamba') ? fromCondaForge() : fromPath()) });
}
