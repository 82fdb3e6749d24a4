// Builds dist/. With --check it writes nothing, and fails if dist/ is not what the source gives.
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { buildEmbedded, EMBED, resolveEmbedded } from './embed.mjs';

const root = fileURLToPath(new URL('..', import.meta.url));
const shared = {
  absWorkingDir: root,
  bundle: true,
  write: false,
  metafile: true,
  legalComments: 'none',
  logLevel: 'warning',
};
const inputs = new Set();

/** Remembers what went into the bundle, for the list of licences. */
function noteInputs({ outputs }) {
  for (const output of Object.values(outputs)) {
    for (const input of Object.keys(output.inputs)) inputs.add(input);
  }
}

const embed = {
  name: 'embed',
  setup(plugin) {
    plugin.onResolve({ filter: EMBED }, ({ path, importer }) => ({
      path: resolveEmbedded(path, importer),
      namespace: 'embed',
    }));
    plugin.onLoad({ filter: /./, namespace: 'embed' }, async ({ path }) => {
      const { text, metafile } = await buildEmbedded(path);
      noteInputs(metafile);
      return { contents: text, loader: 'text' };
    });
  },
};

/**
 * One CommonJS file for a program: Node loads that sooner than modules or chunks. What the source imports
 * on demand still runs only on demand.
 */
async function program(entry) {
  const { outputFiles, metafile } = await build({
    ...shared,
    entryPoints: [entry],
    platform: 'node',
    format: 'cjs',
    target: 'node20',
    // Identifiers are not shortened, so that a --verbose stack trace names real functions.
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 500,
    plugins: [embed],
  });
  noteInputs(metafile);
  return outputFiles[0].text;
}

async function jsonSchema() {
  const contents =
    "import { toJSONSchema } from 'zod/mini'; import { configSchema } from './src/config/schema.ts'; export default toJSONSchema(configSchema, { io: 'input', target: 'draft-7' });";
  const { outputFiles } = await build({
    ...shared,
    stdin: { contents, resolveDir: root },
    format: 'esm',
    platform: 'node',
  });
  const { default: schema } = await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
  return `${JSON.stringify({ title: 'envdelta config', ...schema }, undefined, 2)}\n`;
}

function licences() {
  const folders = new Set(
    [...inputs].map((input) => /^(?:embed:)?(.*node_modules\/(?:@[^/]+\/)?[^/]+)/.exec(input)?.[1]).filter(Boolean),
  );
  const notices = [...folders].map((folder) => {
    const { name, version, license, licenses } = JSON.parse(readFileSync(join(root, folder, 'package.json'), 'utf8'));
    const file = readdirSync(join(root, folder)).find((entry) => /^licen[cs]e/i.test(entry));
    return `${name} ${version} (${license ?? licenses[0].type})\n\n${
      file
        ? readFileSync(join(root, folder, file), 'utf8')
            .replaceAll('\r', '')
            .trim()
        : 'The package ships no licence file.'
    }\n`;
  });
  return [...new Set(notices)].sort().join(`\n${'-'.repeat(72)}\n\n`);
}

const wanted = new Map([
  ['package.json', '{ "type": "commonjs" }\n'],
  ['cli.js', `#!/usr/bin/env node\n${await program('src/cli.ts')}`],
  ['action.js', await program('src/action.ts')],
  ['config.schema.json', await jsonSchema()],
  // Last, since it lists what the programs took in.
  ['licenses.txt', licences()],
]);
const dist = join(root, 'dist');

if (process.argv.includes('--check')) {
  const present = readdirSync(dist, { recursive: true }).filter((name) => /\.\w+$/.test(name));
  const isFresh = (name) => existsSync(join(dist, name)) && readFileSync(join(dist, name), 'utf8') === wanted.get(name);
  const stale = [...new Set([...present, ...wanted.keys()])].filter((name) => !isFresh(name));
  console.log(stale.length > 0 ? `dist/ is stale (${stale.join(', ')}). Run: npm run bundle` : 'dist/ is fresh.');
  process.exitCode = stale.length > 0 ? 1 : 0;
} else {
  rmSync(dist, { recursive: true, force: true });
  for (const [name, text] of wanted) {
    mkdirSync(dirname(resolve(dist, name)), { recursive: true });
    writeFileSync(resolve(dist, name), text);
  }
  chmodSync(join(dist, 'cli.js'), 0o755);
}
