import { defineConfig } from 'vitest/config';

export default defineConfig({
  // Node 20 cannot run `using` declarations as written.
  oxc: { target: 'node20' },
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/setup.ts'],
    maxWorkers: '100%',
    reporters: ['dot'],
    testTimeout: 90_000,
    hookTimeout: 90_000,
  },
});
