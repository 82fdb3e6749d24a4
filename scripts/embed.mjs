// An `embed:` import gives the minified text of a script or style sheet, for the HTML report or a worker thread.
// The build and the tests each wrap these functions in a plugin.
import { createRequire } from 'node:module';
import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));

export const EMBED = /^embed:/;

const WORKER = {
  platform: 'node',
  format: 'cjs',
  target: 'node20',
  loader: { '.wasm': 'binary' },
  // The library's module build needs `import.meta`, which a script that is given as text lacks.
  plugins: [
    {
      name: 'commonjs-build',
      setup: (plugin) =>
        plugin.onResolve({ filter: /^web-tree-sitter$/ }, ({ path }) => ({
          path: createRequire(import.meta.url).resolve(path),
        })),
    },
  ],
};

/** The path is from the repository's root, so that the bundle is the same on every machine. */
export function resolveEmbedded(specifier, importer) {
  return relative(root, createRequire(importer).resolve(specifier.replace(EMBED, ''))).replaceAll('\\', '/');
}

export async function buildEmbedded(path) {
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    entryPoints: [`./${path}`],
    bundle: true,
    write: false,
    metafile: true,
    minify: true,
    format: 'iife',
    target: 'es2022',
    legalComments: 'none',
    logLevel: 'warning',
    ...(path.endsWith('.worker.ts') && WORKER),
  });
  return { text: outputFiles[0].text, metafile };
}
