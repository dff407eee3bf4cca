import type { Locator, Page } from '@playwright/test';

export class ProfilePage {
  readonly name: Locator;
  readonly addressStatus: Locator;
  readonly notice: Locator;

  constructor(private readonly page: Page) {
    this.name = page.getByLabel('Name');
    this.addressStatus = page.getByText('Your address is');
    this.notice = page.getByRole('status');
  }

  async goto() {
    await this.page.goto('/profile');
  }

  async rename(name: string) {
    await this.name.fill(name);
    await this.page.getByRole('button', { name: 'Save profile' }).click();
  }

  async changePassword(current: string, next: string) {
    await this.page.getByLabel('Current password').fill(current);
    await this.page.getByLabel('New password').fill(next);
    await this.page.getByRole('button', { name: 'Change password' }).click();
  }

  async closeAccount() {
    await this.page.getByLabel('I understand').check();
    await this.page.getByRole('button', { name: 'Close account' }).click();
  }
}
