// Empty but for reading the clock: the first says what the worker's start cost, and the last what each test did.
import { expect, test } from '../fixtures';

const count = Number(process.env.BENCH_TESTS);
let first;

for (let number = 1; number <= count; number++) {
  test(`empty ${number}`, ({ user }) => {
    const now = performance.now();
    first ??= { now, startMs: now - globalThis.configLoadedAt, megabytes: process.memoryUsage().rss / 2 ** 20 };
    if (number < count) return;
    console.log(`measured ${JSON.stringify({ ...first, eachMs: (now - first.now) / (count - 1) })}`);
    expect(user.username).toBeTruthy();
  });
}
