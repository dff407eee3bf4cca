import { defineConfig } from '@playwright/test';

export default defineConfig({
  testDir: 'tests',
  workers: 2,
  reporter: [['dot'], ['../../../../lib/sharding/reporter.ts']],
  projects: [
    { name: 'setup', testDir: 'tests/setup', testMatch: 'up.spec.ts', teardown: 'teardown' },
    { name: 'teardown', testDir: 'tests/setup', testMatch: 'down.spec.ts' },
    { name: 'parallel', testDir: 'tests/parallel', fullyParallel: true, dependencies: ['setup'] },
    { name: 'serial', testDir: 'tests/serial', workers: 1 },
  ],
});
