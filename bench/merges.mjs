// Times `check` on a repository's latest merges to a destination. Usage: node bench/merges.mjs CLONE [COUNT]
// CLONE needs a config in its working tree, such as the one that `init` writes. It gains only unreferenced commits.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const [cwd, count = '15'] = process.argv.slice(2);
const CONFIG = '.github/envdelta.yaml';
const cli = fileURLToPath(new URL('../dist/cli.js', import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), 'envdelta-bench-'));
const env = { ...process.env, GIT_INDEX_FILE: join(scratch, 'index') };
const output = (command, args, more) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', maxBuffer: 2 ** 28, ...more }).trim();
const git = (...args) =>
  output('git', ['-c', 'user.name=bench', '-c', 'user.email=bench@example.com', ...args], { env });

/** A commit's files with the config added, as a child of `parent`. */
function withConfig(commit, parent) {
  git('read-tree', commit);
  git('update-index', '--add', '--cacheinfo', `100644,${git('hash-object', '-w', CONFIG)},${CONFIG}`);
  return git('commit-tree', git('write-tree', '--missing-ok'), '-p', parent, '-m', 'bench');
}

function secondsFor({ commit }) {
  const base = withConfig(`${commit}^`, `${commit}^`);
  const args = [cli, 'check', '--json', '--base', base, '--head', withConfig(commit, base)];
  const start = performance.now();
  const { status, stderr } = spawnSync(process.execPath, args, { cwd, stdio: ['ignore', 'ignore', 'pipe'] });
  if (status === 0 || status === 2) return (performance.now() - start) / 1000;
  // Today's config may not fit an old commit. A check that gave no verdict is not counted.
  console.error(`${commit}: ${stderr}`);
}

try {
  const { merges } = JSON.parse(output(process.execPath, [cli, 'replay', '--json', '--last', count]));
  const times = merges
    .map((merge) => [secondsFor(merge), merge.commit])
    .filter(([seconds]) => seconds)
    .sort(([a], [b]) => a - b);
  const [[median], [worst, slowest]] = [times[times.length >> 1], times.at(-1)];
  console.log(
    `${times.length} merges: median ${median.toFixed(2)} s, worst ${worst.toFixed(2)} s (${slowest.slice(0, 10)})`,
  );
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
