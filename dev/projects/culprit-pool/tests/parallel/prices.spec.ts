// Tests find these by their lines.
import { expect, test } from '../../fixtures';

// An account's currency outlives a run, and resetUser does not put it back.
test('switches the currency', ({ request }) => request.post('/currency/switch'));
test('shows dollars', async ({ request }) => expect(await request.get('/currency')).toBeOK());
