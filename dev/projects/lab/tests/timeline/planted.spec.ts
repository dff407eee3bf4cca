import { once } from 'node:events';
import { cpus } from 'node:os';
import { Worker } from 'node:worker_threads';
import { expect, test } from '../../fixtures';
import { LAB_FIXED, LAB_PLANT, slowTests } from './plant';

if (LAB_PLANT === 'role') {
  test.describe(() => {
    test.use({ role: 'admin' });
    slowTests('admin', 4, LAB_FIXED ? { lock: 'admin' } : {});
  });
  slowTests('customer', 2);
}

if (LAB_PLANT === 'lock') {
  for (const report of ['sales', 'stock']) slowTests(report, 2, { lock: LAB_FIXED ? report : 'reports' });
}

if (LAB_PLANT === 'block') {
  const titles = LAB_FIXED ? ['cart', 'payment'] : ['checkout'];
  for (const title of titles) test.describe.serial(title, () => slowTests('step', 4 / titles.length));
}

if (LAB_PLANT === 'hook') slowTests('quick', 4, {}, 20);

if (LAB_PLANT === 'failures') for (const number of [1, 2, 3]) test(`fails ${number}`, () => expect(number).toBe(0));

if (LAB_PLANT === 'processor') {
  const compute = 'for (const end = Date.now() + 1500; Date.now() < end; );';
  test('begins', () => expect(cpus()).not.toEqual([]));
  test('keeps every core busy', async () => {
    const codes = await Promise.all(cpus().map(() => once(new Worker(compute, { eval: true }), 'exit')));
    expect(new Set(codes.flat())).toEqual(new Set([0]));
  });
}

if (LAB_PLANT === 'mishaps') {
  slowTests(`</script><img src=x onerror="document.title='broken'"> & 'more'`, 1, {}, 50);
  test('fails', ({ user }) => expect(user.role).toBe('nobody'));
  test('crashes', ({ user }) => expect(user.role && process.kill(process.pid, 'SIGKILL')).toBe(true));
  slowTests('last', 1, {}, 50);
}
