// Playwright's Inspector shows this file.
//
// Press Record above, and then use the page.
// Copy the code before you close the browser.
// In the spec, import `test` from your fixtures.
import type { Page } from '@playwright/test';

export const showRecorder = (page: Page) => page.pause();
