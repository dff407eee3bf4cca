import { defineApp } from 'playwright-lanes';

export const app = defineApp({
  roles: ['owner', 'member'],
  accounts: [{ username: 'owner', password: 'owner-password', role: 'owner' }],
  signIn: async ({ user, request }) => void (await request.post('/sign-in', { data: user, failOnStatusCode: true })),
  createUser: async ({ user, request }) => void (await request.post('/users', { data: user, failOnStatusCode: true })),
  deleteUser() {},
});
