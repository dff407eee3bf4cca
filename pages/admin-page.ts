import type { Locator, Page } from '@playwright/test';

export class AdminPage {
  readonly users: Locator;
  readonly maintenance: Locator;

  constructor(private readonly page: Page) {
    this.users = page.getByRole('table', { name: 'Users' });
    this.maintenance = page.getByText('Maintenance is');
  }

  async goto() {
    await this.page.goto('/admin');
  }

  async turnMaintenance(state: 'on' | 'off') {
    await this.page.getByRole('button', { name: `Turn maintenance ${state}` }).click();
  }
}
