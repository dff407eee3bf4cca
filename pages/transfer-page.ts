import type { Page } from '@playwright/test';

export class TransferPage {
  constructor(private readonly page: Page) {}

  async goto() {
    await this.page.goto('/transfer');
  }

  async send({ to, dollars }: { to: string; dollars: string }) {
    await this.page.getByLabel('Recipient').fill(to);
    await this.page.getByLabel('Amount in dollars').fill(dollars);
    await this.page.getByRole('button', { name: 'Send' }).click();
  }
}
