import type { Locator, Page } from '@playwright/test';

export class TransactionsPage {
  readonly search: Locator;
  readonly results: Locator;

  constructor(private readonly page: Page) {
    this.search = page.getByRole('searchbox', { name: 'Search' });
    this.results = page.getByRole('row').filter({ has: page.getByRole('cell') });
  }

  async goto() {
    await this.page.goto('/transactions');
  }
}
