// How every variant talks to the demo, so that they differ only in when they do it.
import { setTimeout as sleep } from 'node:timers/promises';

const USERS = '/api/provisioning/users';
const provisioning = { headers: { 'x-provisioning-key': 'demo-key' }, failOnStatusCode: true };

export const create = (request, user) => request.post(USERS, { ...provisioning, data: user });
export const reset = (request, user) => request.post(`${USERS}/${user.username}/reset`, provisioning);
export const remove = (request, user) => request.delete(`${USERS}/${user.username}`, provisioning);

/** The real form, padded to one second. */
export async function signIn(page, user) {
  const second = sleep(1000);
  await page.goto('/login');
  await page.getByLabel('Username').fill(user.username);
  await page.getByLabel('Password').fill(user.password);
  await page.getByRole('button', { name: 'Sign in' }).click();
  await page.waitForURL('/summary');
  await second;
}
