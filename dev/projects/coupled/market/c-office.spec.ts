import { expect } from '@playwright/test';
import { bystanders, step } from './market';

bystanders('files', 9);
step('pays on account', (send) => send('POST', 'orders'));
step('is in stock', (send) => send('GET', 'stock'));
step('lists the ledger', async (send) => expect((await send('GET', 'ledger')).rows).toBeGreaterThan(0));
