import type { Locator, Page } from '@playwright/test';

/** The bar at the top of every page. */
export class Header {
  readonly signedInAs: Locator;

  constructor(private readonly page: Page) {
    this.signedInAs = page.getByRole('banner').getByText('Signed in as');
  }

  async signOut() {
    await this.page.getByRole('button', { name: 'Sign out' }).click();
    await this.page.waitForURL('/login');
  }
}
