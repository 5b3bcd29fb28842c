import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

export default defineConfig({
  resolve: {
    alias: {
      'klpkit/sdk': source('packages/sdk/src/index.ts'),
      'klpkit/runtime': source('packages/cli/src/runtime.ts'),
    },
  },
  test: {
    include: ['{packages,samples,test}/**/*.test.ts'],
    exclude: ['**/node_modules/**', 'test/fixtures/**'],
    // Loading ts-morph again for each file would take most of the run.
    isolate: false,
    // Most tests wait for a child process, so no core needs to be kept for the main thread.
    maxWorkers: '100%',
    testTimeout: 120_000,
    hookTimeout: 180_000,
  },
});
