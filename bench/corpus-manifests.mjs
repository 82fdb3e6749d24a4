// Makes a folder of real Kubernetes manifests for the benchmark. Usage: node bench/corpus-manifests.mjs FOLDER CLONE...
// Each pair is one manifest after and before a commit that edited it. Each clone gives an equal share, newest first.
import { execFileSync } from 'node:child_process';
import { parseAllDocuments } from 'yaml';
import { RULES, write } from './generate.mjs';

const [folder, ...clones] = process.argv.slice(2);
const PAIRS = 2200;
const VERSIONS_OF_A_FILE = 3;
const LARGEST = 200_000;

/** helm-env-delta reads only files of one document. */
function isManifest(text) {
  if (text.length > LARGEST || !/^kind: (?!Kustomization)/m.test(text)) return false;
  const [document, second] = parseAllDocuments(text);
  return !second && document.errors.length === 0;
}

function* editsIn(clone) {
  const git = (...args) => execFileSync('git', ['-C', clone, ...args], { encoding: 'utf8', maxBuffer: 2 ** 30 });
  const log = git(
    'log',
    '--first-parent',
    '--raw',
    '--no-abbrev',
    '--no-renames',
    '--diff-filter=M',
    '--format=',
    '-8000',
  );
  const versions = new Map();
  for (const [, before, after, path] of log.matchAll(/^:100644 100644 (\w+) (\w+) M\t(.*\.ya?ml)$/gm)) {
    if (versions.set(path, (versions.get(path) ?? 0) + 1).get(path) > VERSIONS_OF_A_FILE) continue;
    const uat = git('cat-file', 'blob', after);
    const prod = isManifest(uat) && git('cat-file', 'blob', before);
    if (prod && isManifest(prod)) yield { uat, prod };
  }
}

let [count, bytes, withJson] = [0, 0, 0];
for (const [at, clone] of clones.entries()) {
  for (const { uat, prod } of editsIn(clone)) {
    for (const [side, text] of Object.entries({ uat, prod })) {
      write(folder, `${side}/${count % 50}/${count}.yaml`, text);
    }
    bytes += uat.length + prod.length;
    withJson += Number(uat.length > 10_000 && /json"?: *[|>]/.test(uat));
    if (++count >= (PAIRS * (at + 1)) / clones.length) break;
  }
}
write(folder, 'config.yaml', RULES);
console.log(`${count} pairs, ${(bytes / 1e6).toFixed(1)} MB, ${withJson} with large JSON in a string`);
