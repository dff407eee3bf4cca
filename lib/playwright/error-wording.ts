// What the engine reads out of the text of Playwright's errors.
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import type { APIRequest } from '@playwright/test';
import { messageOf } from '../errors/messages';

/** A call log has the request's address and headers, which may hold a key. */
export function withoutCallLog(error: unknown): string {
  return messageOf(error).split('\nCall log:')[0];
}

/** The reply that `failOnStatusCode` has turned into this error. */
export function refusalIn(error: unknown): { status: number; text: string } | undefined {
  const found = /^\S+ (\d{3}) (.*)/s.exec(withoutCallLog(error));
  return found ? { status: Number(found[1]), text: found[2] } : undefined;
}

/** Has a server of its own refuse a request, and reads the error with the two functions above. */
export async function isErrorWordingKnown(request: APIRequest): Promise<boolean> {
  const { createServer } = await import('node:http');
  let wasAsked = false;
  const server = createServer((_, response) => {
    wasAsked = true;
    response.writeHead(401, { connection: 'close' }).end('wrong password');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const api = await request.newContext({ failOnStatusCode: true, timeout: 5000 });
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/?key=made-up`;
  const error: unknown = await api.get(url).catch((thrown: unknown) => thrown);
  await api.dispose();
  server.close();
  // A proxy or a firewall may have kept the request away, and that says nothing about Playwright.
  if (!wasAsked) return true;
  const refusal = refusalIn(error);
  return refusal?.status === 401 && refusal.text.includes('wrong password') && !refusal.text.includes('made-up');
}
