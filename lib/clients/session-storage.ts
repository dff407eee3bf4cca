// sessionStorage belongs to a tab, so Playwright's storage state leaves it out.
import type { BrowserContext, Page } from '@playwright/test';
import { postponingPause } from '../browser/debugger';
import { passingOver } from '../errors/debug-log';
import { PlainError } from '../errors/messages';
import type { Session } from './session';

export const STAND_IN = '/restoring-session-storage';

type SessionStorage = Session['sessionStorage'];
type Entry = [origin: string, items: SessionStorage[string]];

/**
 * Gives each page its items once, on an empty stand-in for the origin. An init script would put them back at every
 * load, and so undo a sign-out. A context that Playwright reuses already has its page.
 */
export async function restoreSessionStorage(context: BrowserContext, current: () => Promise<SessionStorage>) {
  const restore = async (page: Page, storage: SessionStorage) => {
    const origins = Object.entries(storage).filter(([, items]) => items.length > 0);
    if (origins.length === 0) return;
    await postponingPause(context, async () => {
      await fill(page, 'sessionStorage', origins);
      await page.goto('about:blank');
    });
  };
  for (const page of context.pages()) await restore(page, await current());
  const newPage = context.newPage.bind(context);
  context.newPage = async (...args) => {
    const storage = await current();
    const page = await newPage(...args);
    await restore(page, storage);
    return page;
  };
}

/** Uses a page of its own, since one that is navigating does not answer. */
export async function addToLocalStorage(context: BrowserContext, { storage }: Session): Promise<void> {
  if (storage.origins.length === 0) return;
  // Not the newPage above, which reads the open pages.
  const page = await (Object.getPrototypeOf(context) as BrowserContext).newPage.call(context);
  const origins = storage.origins.map(({ origin, localStorage }): Entry => [origin, localStorage]);
  await fill(page, 'localStorage', origins).finally(() => page.close());
}

async function fill(page: Page, store: 'sessionStorage' | 'localStorage', origins: Entry[]): Promise<void> {
  const stopBypassing = await bypassServiceWorkers(page);
  for (const [origin, items] of origins) {
    const standIn = origin + STAND_IN;
    await page.route(standIn, (route) => route.fulfill({ contentType: 'text/html', body: '' }));
    await page.goto(standIn);
    if (new URL(page.url()).origin !== origin) {
      throw new PlainError(
        `A service worker of ${origin} kept the session's ${store} from a new page. Set serviceWorkers: 'block'.`,
      );
    }
    for (const { name, value } of items) await page[store].setItem(name, value);
    await page.unroute(standIn);
  }
  await stopBypassing();
}

/** One that answers navigations would put the application in place of the stand-in. Only Chromium can be told not to. */
async function bypassServiceWorkers(page: Page): Promise<() => Promise<void>> {
  const devTools = await page.context().newCDPSession(page).catch(passingOver('restoring sessionStorage'));
  await devTools?.send('Network.enable');
  await devTools?.send('Network.setBypassServiceWorker', { bypass: true });
  return async () => devTools?.detach();
}

/** Of several pages on one origin, the last opened counts. */
export function pagesByOrigin(context: BrowserContext): Map<string, Page> {
  const pages = context.pages().filter((page) => page.url().startsWith('http'));
  return new Map(pages.map((page) => [new URL(page.url()).origin, page]));
}
