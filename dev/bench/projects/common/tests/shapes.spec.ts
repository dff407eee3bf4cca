import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from '../fixtures';

const shape = process.env.BENCH_SHAPE;

test.use({ freshUser: shape === 'fresh', otherRoles: shape === 'three' ? ['customer', 'customer'] : [] });

for (let number = 1; number <= Number(process.env.BENCH_TESTS); number++) {
  test(`test ${number}`, async ({ request }) => {
    await expect(await request.get('/api/me')).toBeOK();
    await sleep(3000);
    expect(shape === 'failing' && number % 3 === 0).toBe(false);
  });
}
