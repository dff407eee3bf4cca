import { expect, test } from '../fixtures';

test.describe.configure({ mode: 'parallel' });

for (let number = 1; number <= Number(process.env.BENCH_TESTS); number++) {
  test(`api ${number}`, async ({ request }) => expect(await request.get('/api/me')).toBeOK());
}
