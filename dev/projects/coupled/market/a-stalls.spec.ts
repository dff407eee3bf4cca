import { expect } from '@playwright/test';
import { bystanders, step } from './market';

bystanders('strolls', 7);
step('shows dollars', async (send) => expect((await send('GET', 'price')).currency).toBe('USD'));
step('has one item', async (send) => expect((await send('GET', 'catalog')).size).toBe(1));
step('imports the accounts', (send) => send('POST', 'import', { source: 'bank' }));
step('finds an old invoice', async (send) => expect(await send('GET', 'invoices')).toHaveProperty('first'));
