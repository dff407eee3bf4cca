// Playwright's Inspector shows this file.
//
// Press Record above, and then use the page. Copy the code before you close the browser.
// In a spec, import `test` and `expect` from your fixtures, so that it is signed in too.
import type { Page } from '@playwright/test';

export const showRecorder = (page: Page) => page.pause();
