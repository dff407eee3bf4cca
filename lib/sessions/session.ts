import type { BrowserContext, Page } from '@playwright/test';

/** Everything that makes a client signed in. */
export type Session = {
  /** Cookies, local storage and IndexedDB. */
  storage: Awaited<ReturnType<BrowserContext['storageState']>>;
  sessionStorage: Record<string, { name: string; value: string }[]>;
  /** For `request` only. A page would send them to other origins too. */
  headers: Record<string, string>;
};

export const SIGNED_OUT: Session = { storage: { cookies: [], origins: [] }, sessionStorage: {}, headers: {} };

/** Signs in a context that is already open. */
export async function restore(context: BrowserContext, session: Session, isBlank: boolean): Promise<void> {
  if (isBlank && session.storage.origins.length === 0) await context.addCookies(session.storage.cookies);
  else await context.setStorageState(session.storage);
  restoreSessionStorage(context, session);
}

/**
 * sessionStorage belongs to a tab, so each new page is given it once, on an empty stand-in for the origin. An init
 * script would put it back at every load, and so undo a sign-out.
 */
export function restoreSessionStorage(context: BrowserContext, session: Session): void {
  const origins = Object.entries(session.sessionStorage).filter(([, items]) => items.length > 0);
  if (origins.length === 0) return;
  const newPage = context.newPage.bind(context);
  context.newPage = async () => {
    const page = await newPage();
    for (const [origin, items] of origins) {
      const standIn = `${origin}/restoring-session-storage`;
      await page.route(standIn, (route) => route.fulfill({ contentType: 'text/html', body: '' }));
      await page.goto(standIn);
      await page.evaluate((items) => items.forEach(({ name, value }) => sessionStorage.setItem(name, value)), items);
      await page.unroute(standIn);
    }
    await page.goto('about:blank');
    return page;
  };
}

export async function readSessionStorage(pages: Page[]): Promise<Session['sessionStorage']> {
  const byOrigin: Session['sessionStorage'] = {};
  for (const page of pages.filter((page) => page.url().startsWith('http'))) {
    byOrigin[new URL(page.url()).origin] = await page.sessionStorage.items();
  }
  return byOrigin;
}
