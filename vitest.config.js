import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';
import { buildEmbedded, EMBED, resolveEmbedded } from './scripts/embed.mjs';

/** Tests that need the bundle, a download or a browser, or that take long. */
const SLOW = ['test/**/*.slow.test.js'];
const SETUP = 'test/support/setup/';

// The suffix keeps Vite from treating the text of a style sheet as CSS.
const EMBEDDED_ID = /^\0embed:(.*)\.js$/;
const embed = {
  name: 'embed',
  enforce: 'pre',
  resolveId: (id, importer) => (EMBED.test(id) ? `\0embed:${resolveEmbedded(id, importer)}.js` : undefined),
  async load(id) {
    const path = EMBEDDED_ID.exec(id)?.[1];
    return path && `export default ${JSON.stringify((await buildEmbedded(path)).text)};`;
  },
};

/** The outage tests take a worker for half of the run, so they start first, and the short files fill the end. */
class LongestFirst extends BaseSequencer {
  async sort(files) {
    const weight = ({ moduleId, project }) => Number(project.name === 'slow') + Number(moduleId.includes('/outage.'));
    return (await super.sort(files)).sort((a, b) => weight(b) - weight(a));
  }
}

function project(name, { needsPrograms, ...files }) {
  return {
    plugins: [embed],
    test: {
      name,
      ...files,
      globalSetup: [`${SETUP}scratch.js`, `${SETUP}openapi.js`, ...(needsPrograms ? [`${SETUP}programs.js`] : [])],
      // A run in process changes the working directory, which a thread cannot do.
      pool: 'forks',
      // Files share a worker's modules, so that src/ and Octokit are loaded once.
      isolate: false,
      maxWorkers: '100%',
      // The limit is for hangs, and measures nothing.
      testTimeout: 180_000,
    },
  };
}

export default defineConfig({
  test: {
    projects: [
      project('fast', {
        include: ['test/**/*.test.js'],
        exclude: SLOW,
        needsPrograms: Boolean(process.env.TEST_BUNDLE),
      }),
      project('slow', { include: SLOW, needsPrograms: true }),
    ],
    sequence: { sequencer: LongestFirst },
    coverage: {
      include: ['src/**/*.ts'],
      // The page's script runs in the browser.
      exclude: ['src/report/html/page/**', '**/*.d.ts'],
      reporter: ['text-summary', 'html'],
      thresholds: { lines: 90 },
    },
  },
});
