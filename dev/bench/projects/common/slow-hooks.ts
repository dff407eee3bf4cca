// The demo's hooks, each padded to the time in BENCH_HOOK_MS.
import { setTimeout as sleep } from 'node:timers/promises';
import { create, remove, reset } from './bank';

const times = JSON.parse(process.env.BENCH_HOOK_MS ?? '{}');

const quick = {
  createUser: async ({ user, request }) => void (await create(request, user)),
  signIn: async ({ user, request }) => void (await request.post('/api/session', { data: user })),
  isSignedIn: async ({ request }) => (await request.get('/api/me')).ok(),
  resetUser: ({ user, request }) => reset(request, user),
  deleteUser: ({ user, request }) => remove(request, user),
};

export const slow = Object.fromEntries(
  Object.entries(quick).map(([name, hook]) => [
    name,
    async ({ user, request }) => (await Promise.all([hook({ user, request }), sleep(times[name] ?? 0)]))[0],
  ]),
);
