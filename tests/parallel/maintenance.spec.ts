import { expect, test as base, withOthers } from '../../fixtures';

const test = withOthers(base, ['customer']);
test.use({ role: 'admin' });

// In a hook, so that the bank reopens even if the test fails.
test.afterEach(async ({ request }) => {
  await expect(await request.put('/api/admin/maintenance', { data: { state: 'off' } })).toBeOK();
});

// A user per worker cannot isolate a site-wide switch. The lock keeps every other test waiting until this one ends.
test('an admin closes the bank for maintenance', { lock: '-exclusive-' }, async ({ adminPage, others: [customer] }) => {
  await adminPage.goto();
  await adminPage.turnMaintenance('on');
  await expect(adminPage.maintenance).toContainText('Maintenance is on.');

  const customerPage = await customer.newPage();
  await customerPage.goto('/summary');
  await expect(customerPage.getByText('The bank is closed for maintenance.')).toBeVisible();
});
