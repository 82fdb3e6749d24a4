// Tries the editors on real files: node bench/formats.mjs FOLDER…
// In a copy of each HCL, TOML and template file it changes one value, promotes that, and compares the bytes.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parse as parseHcl } from '@cdktf/hcl2json';
import { parse as parseToml } from 'smol-toml';

const CLI = fileURLToPath(new URL('../dist/cli.js', import.meta.url));
const MARK = 'zqz';
/** A line that ends in a simple value. The mark goes after its last letter or digit. */
const ASSIGNED = /^[ \t]*[\w"-]+ *= *"[\w ./:-]*\w(?=" *$)/gm;
const FORMATS = {
  HCL: { names: /\.(?:tf|tfvars|hcl)$/, value: ASSIGNED, read: (text) => parseHcl('a.tf', text) },
  TOML: { names: /\.toml$/, value: ASSIGNED, read: parseToml },
  Templates: { names: /\.ya?ml\.gotmpl$/, value: /^ *[\w-]+: "?[a-zA-Z][\w./-]*\w(?="? *$)/gm },
};
const ENCODINGS = {
  'as it is': (text) => Buffer.from(text),
  'BOM and CRLF': (text) => Buffer.from(`\ufeff${text.replace(/\r?\n/g, '\r\n')}`),
  'UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
};

/** The text with its middle value changed. Undefined if it has no simple value. */
function marked(text, pattern) {
  const values = [...text.matchAll(pattern)];
  const value = values[values.length >> 1];
  const at = value && value.index + value[0].length;
  return value && text.slice(0, at) + MARK + text.slice(at);
}

/** The keys that lead to the mark in what a second reader gives. */
function keysOfMark(data) {
  if (typeof data === 'string') return data.includes(MARK) ? [] : undefined;
  for (const [key, value] of Object.entries(data ?? {})) {
    const rest = keysOfMark(value);
    if (rest) return Array.isArray(data) ? rest : [key, ...rest];
  }
  return undefined;
}

function promote(cases, encode) {
  const root = mkdtempSync(join(tmpdir(), 'envdelta-formats-'));
  for (const side of ['uat', 'prod']) mkdirSync(join(root, side));
  writeFileSync(join(root, 'config.yaml'), 'source: uat\ndestination: prod\n');
  for (const { name, text, changed } of cases) {
    writeFileSync(join(root, 'uat', name), changed);
    writeFileSync(join(root, 'prod', name), encode(text));
  }
  const args = [CLI, 'run', '--config', 'config.yaml', '--json'];
  const { stdout, stderr } = spawnSync(process.execPath, args, { cwd: root, maxBuffer: 2 ** 30, encoding: 'utf8' });
  if (!stdout) throw new Error(stderr);
  const { files } = JSON.parse(stdout);
  const paths = new Map(files.changed.map(({ path, changes }) => [path, changes.map((change) => change.path)]));
  const results = cases.map((one) => ({
    ...one,
    paths: paths.get(one.name) ?? [],
    isExact: readFileSync(join(root, 'prod', one.name)).equals(encode(one.changed)),
  }));
  rmSync(root, { recursive: true });
  return results;
}

async function agrees({ changed, paths }, read) {
  const keys = keysOfMark(await read(changed));
  return paths.length === 1 && keys !== undefined && keys.every((key) => paths[0].includes(key));
}

const all = process.argv
  .slice(2)
  .flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name)));
for (const [format, { names, value, read }] of Object.entries(FORMATS)) {
  const files = all.filter((path) => names.test(path));
  const cases = files
    .map((path, at) => ({
      path,
      name: `${at}-${basename(path)}`,
      text: readFileSync(path, 'utf8').replace(/^\ufeff/, ''),
    }))
    .map((one) => ({ ...one, changed: marked(one.text, value) }))
    .filter(({ changed }) => changed);
  console.log(`${format}: ${files.length} files, ${cases.length} with a simple value`);
  for (const [encoding, encode] of Object.entries(ENCODINGS)) {
    const results = promote(cases, encode);
    const byKey = results.filter(({ paths }) => paths.length === 1 && paths[0] !== '$');
    const unseen = results.filter(({ paths }) => paths.length === 0);
    console.log(
      `  ${encoding}: ${byKey.length} by key, ${unseen.length} unseen, ${results.filter(({ isExact }) => isExact).length} exact`,
    );
    for (const { path } of results.filter(({ isExact }) => !isExact).slice(0, 10)) {
      console.log(`    not exact: ${path}`);
    }
    if (!read || encode !== ENCODINGS['as it is']) continue;
    const inComments = [];
    for (const { changed } of unseen) if (!keysOfMark(await read(changed))) inComments.push(changed);
    console.log(`  the second reader does not see ${inComments.length} of the unseen either`);
    const others = [];
    for (const result of byKey) if (!(await agrees(result, read))) others.push(result);
    console.log(`  the second reader has the value under the same keys in ${byKey.length - others.length}`);
    for (const { path, paths } of others.slice(0, 10)) console.log(`    not in ${path}: ${paths[0]}`);
  }
}
