// Makes a folder of real pairs for the benchmark. Usage: node bench/corpus-values.mjs CLONE_OF_PHALANX FOLDER
// The pairs are the staging and production values of https://github.com/lsst-sqre/phalanx, from many of its commits.
import { execFileSync } from 'node:child_process';
import { RULES, write } from './generate.mjs';

const [clone, folder] = process.argv.slice(2);
const PAIRS = 2200;
const DIFFERING = 0.45;
const COMMITS_APART = 25;
const git = (...args) => execFileSync('git', ['-C', clone, ...args], { encoding: 'utf8', maxBuffer: 2 ** 28 });

function* pairs() {
  const commits = git('rev-list', '--first-parent', 'HEAD').trim().split('\n');
  for (const commit of commits.filter((_, at) => at % COMMITS_APART === 0)) {
    const files = new Set(git('ls-tree', '-r', '--name-only', commit).split('\n'));
    for (const source of [...files].filter((file) =>
      /^(?:applications|services)\/[^/]+\/values-idfint\.yaml$/.test(file),
    )) {
      const destination = source.replace('idfint', 'idfprod');
      if (!files.has(destination)) continue;
      const [uat, prod] = [source, destination].map((file) => git('show', `${commit}:${file}`));
      if (uat.trim() && prod.trim()) yield { name: `${commit.slice(0, 7)}/${source.split('/')[1]}.yaml`, uat, prod };
    }
  }
}

// Most of these pairs differ. In the rest, production's file stands on both sides.
let [count, differing] = [0, 0];
for (const { name, uat, prod } of pairs()) {
  const differs = uat !== prod && differing < count * DIFFERING;
  write(folder, `uat/${name}`, differs ? uat : prod);
  write(folder, `prod/${name}`, prod);
  differing += Number(differs);
  if (++count === PAIRS) break;
}
write(folder, 'config.yaml', RULES);
console.log(`${count} pairs, of which ${differing} differ`);
