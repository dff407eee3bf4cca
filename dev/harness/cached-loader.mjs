// Playwright's own loader for ES modules, by way of `require`, so that it comes from the cache of code-cache.cjs.
import { createRequire } from 'node:module';

export const { initialize, load, resolve } = createRequire(import.meta.url)(
  '../../node_modules/playwright/lib/transform/esmLoader.js',
);
