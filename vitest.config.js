import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    globalSetup: 'test/support/setup.js',
    // Most tests wait for subprocesses. The limit is for hangs, and measures nothing.
    testTimeout: 180_000,
    maxConcurrency: 3,
    maxWorkers: '100%',
  },
});
