import { expect, test } from '../../fixtures';
import { numbers, work } from '../work';

for (const group of numbers(4)) {
  test.describe(`group ${group}`, () => {
    test.describe.configure({ mode: 'default' });
    test.use({ resetUser: group % 2 ? 'per-test' : 'per-block' });
    let prepared;
    test.beforeAll(async ({ request }) => void (prepared = await work(request, { title: `${group} prepared` })));

    for (const number of numbers(3)) {
      test(`${group} test ${number}`, { lock: number === 2 ? 'ledger' : [] }, async ({ request }) => {
        expect(await work(request, { ms: 100 })).toBe(prepared);
      });
    }
  });
}
