import type { Locator, Page } from '@playwright/test';

export class SummaryPage {
  readonly balance: Locator;
  readonly currentView: Locator;
  readonly transactions: Locator;
  readonly notice: Locator;
  private readonly views: Locator;

  constructor(private readonly page: Page) {
    this.views = page.getByRole('form', { name: 'View' });
    this.balance = page.getByLabel('Balance');
    this.currentView = this.views.getByRole('button', { pressed: true });
    this.transactions = page.getByRole('row').filter({ has: page.getByRole('cell') });
    this.notice = page.getByRole('status');
  }

  async goto() {
    await this.page.goto('/summary');
  }

  async chooseView(name: string) {
    await this.views.getByRole('button', { name }).click();
  }
}
