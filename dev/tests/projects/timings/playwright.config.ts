import { defineConfig } from '@playwright/test';

export default defineConfig({
  workers: 1,
  fullyParallel: true,
  reporter: [['dot'], ['blob'], ['../../../../lib/sharding/reporter.ts']],
  projects: [{ name: 'parallel' }],
});
