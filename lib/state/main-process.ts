// Lets a worker call a function in Playwright's main process, which outlasts all workers and runs no test. Calls go over
// the loopback interface, so that what they carry is never written to disk.
import { randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { deserialize, serialize } from 'node:v8';
import { messageOf, PlainError } from '../errors/messages';
import { readIfThere, writePrivate } from './files';

type Calls = Record<string, (argument: never) => unknown>;
type Reply = { value?: unknown; error?: string };

/** Undefined if the main process offers no calls to this caller. */
export type CallMain<Offered extends Calls> = <Name extends keyof Offered>(
  name: Name,
  argument: Parameters<Offered[Name]>[0],
  signal?: AbortSignal,
) => Promise<Awaited<ReturnType<Offered[Name]>> | undefined>;

/**
 * Writes the port and a token to `file`, which only this OS user can read. Only callers with the same `version` use the
 * calls. Returns the function that stops answering.
 */
export async function offerCalls(file: string, version: string, calls: Calls): Promise<() => void> {
  const token = randomBytes(16);
  const answer = async (socket: Socket) => {
    const message = await readAll(socket);
    if (!timingSafeEqual(message.subarray(0, token.length), token)) throw new Error('The token is wrong.');
    const [name, argument] = deserialize(message.subarray(token.length)) as [string, never];
    const reply = await (async () => ({ value: await calls[name](argument) }))().catch((error: unknown) => ({
      error: messageOf(error),
    }));
    socket.end(serialize(reply));
  };
  // A worker may die in the middle of a call.
  const server = createServer({ allowHalfOpen: true }, (socket) => void answer(socket).catch(() => socket.destroy()));
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  const { port } = server.address() as AddressInfo;
  writePrivate(file, JSON.stringify({ port, version, token: token.toString('hex') }));
  return () => void server.close();
}

export function callsOffered<Offered extends Calls>(file: string, version: () => string): CallMain<Offered> {
  return async (name, argument, signal) => {
    const offer = JSON.parse(readIfThere(file) ?? '{}') as { port: number; version?: string; token: string };
    if (offer.version !== version()) return undefined;
    const message = Buffer.concat([Buffer.from(offer.token, 'hex'), serialize([name, argument])]);
    const socket = connect({ port: offer.port, host: '127.0.0.1', signal }).end(message);
    const { value, error } = deserialize(await readAll(socket)) as Reply;
    if (error !== undefined) throw new PlainError(error);
    return value as never;
  };
}

/** Unlike reading it as a stream, this leaves the socket open for the reply. */
function readAll(socket: Socket): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    socket.on('data', (chunk) => chunks.push(chunk));
    socket.on('end', () => resolve(Buffer.concat(chunks))).on('error', reject);
  });
}
