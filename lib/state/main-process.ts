// Lets a worker call a function in Playwright's main process, which outlasts all workers and runs no test. Calls go over
// the loopback interface, so that what they carry is never written to disk.
import { randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { deserialize, serialize } from 'node:v8';
import { passOver } from '../errors/debug-log';
import { messageOf, PlainError } from '../errors/messages';

type Calls = Record<string, (argument: never) => unknown>;
type Reply = { value?: unknown; error?: string };

export type CallMain<Offered extends Calls> = <Name extends keyof Offered>(
  name: Name,
  argument: Parameters<Offered[Name]>[0],
) => Promise<Awaited<ReturnType<Offered[Name]>>>;

/** The `address` has a port and a token, so give it only to the run's own processes. */
export async function offerCalls(calls: Calls): Promise<{ address: string; stop: () => void }> {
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
  const server = createServer({ allowHalfOpen: true }, (socket) => {
    answer(socket).catch((error) => passOver("answering a worker's call", error) ?? socket.destroy());
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  const { port } = server.address() as AddressInfo;
  return { address: `${port}:${token.toString('hex')}`, stop: () => void server.close() };
}

export function callsOffered<Offered extends Calls>(address: string): CallMain<Offered> {
  const [port, token] = address.split(':');
  return async (name, argument) => {
    const message = Buffer.concat([Buffer.from(token, 'hex'), serialize([name, argument])]);
    const socket = connect({ port: Number(port), host: '127.0.0.1' }).end(message);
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
