// Playwright's own loader for ES modules, by way of `require`, so that it comes from the cache of code-cache.cjs.
import { createRequire } from 'node:module';

/** @type {unknown} */
const loader = createRequire(import.meta.url)('../../node_modules/playwright/lib/transform/esmLoader.js');

export const { initialize, load, resolve } = /** @type {Record<string, unknown>} */ (loader);
