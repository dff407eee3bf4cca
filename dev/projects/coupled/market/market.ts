// For the benchmark: tests of a second, whose faults are written on one path and read on another.
import { setTimeout } from 'node:timers/promises';
import { expect, test } from '@playwright/test';
import { api } from '../shop';

export function step(title, work) {
  test(title, async ({ request }) => {
    const send = async (method, name, data) =>
      (await request.fetch(api(name), { method, data, failOnStatusCode: true })).json();
    await send('POST', 'analytics', { at: Date.now() });
    await setTimeout(450);
    await work(send);
    await setTimeout(450);
  });
}

export function bystanders(area: string, count: number) {
  const kinds = [
    async (send) => expect(await send('GET', 'help')).toHaveProperty('topics'),
    async (send) => expect((await send('GET', 'state')).items).toContain('kettle'),
    async (send, text) => {
      await send('POST', 'comments', { text });
      expect((await send('GET', 'comments')).comments).toContain(text);
    },
  ];
  for (let n = 0; n < count; n++) step(`${area} ${n}`, (send) => kinds[n % kinds.length](send, `${area} ${n}`));
}

export async function briefly(send, change, undo) {
  await send(...change);
  await setTimeout(100);
  await send(...undo);
}
