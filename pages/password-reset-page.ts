import type { Page } from '@playwright/test';

/** The two forms for a forgotten password. */
export class PasswordResetPage {
  constructor(private readonly page: Page) {}

  async goto() {
    await this.page.goto('/forgot');
  }

  async askForCode(email: string) {
    await this.page.getByLabel('Email').fill(email);
    await this.page.getByRole('button', { name: 'Send code' }).click();
  }

  async setPassword({ username, code, password }: { username: string; code: string; password: string }) {
    await this.page.getByLabel('Username').fill(username);
    await this.page.getByLabel('Code').fill(code);
    await this.page.getByLabel('New password').fill(password);
    await this.page.getByRole('button', { name: 'Set password' }).click();
  }
}
