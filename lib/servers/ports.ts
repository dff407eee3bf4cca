// Chooses ports while the config loads, where nothing can be awaited. A port is free for some time before its server
// starts, and again during a restore. So a run claims it by listening on a second port, which other runs look at too.
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { passingOver } from '../errors/debug-log';
import { PlainError } from '../errors/messages';

/** Both ranges are below those from which systems give ports to outgoing connections. */
const FIRST_PORT = 20_000;
const RANGE = 6000;
const ATTEMPTS = 200;

const claims = new Map<number, Promise<boolean>>();

/** The claim lasts until this process ends. */
export function choosePort(): number {
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const port = FIRST_PORT + randomInt(RANGE);
    if (claims.has(port) || !canBind(port) || !canBind(port + RANGE)) continue;
    const claim = createServer((socket) => socket.destroy()).unref();
    claims.set(
      port,
      once(claim.listen(port + RANGE, '127.0.0.1'), 'listening').then(
        Boolean,
        passingOver(`claiming port ${port}`, false),
      ),
    );
    return port;
  }
  throw new PlainError(
    `No free port was found. Allow this process to listen on ports ${FIRST_PORT} to ${FIRST_PORT + 2 * RANGE}.`,
  );
}

export async function confirmClaims(): Promise<void> {
  for (const [port, claim] of claims) {
    if (!(await claim)) throw new PlainError(`Another run chose port ${port} at the same moment. Run the tests again.`);
  }
}

export async function isListening({ hostname, port, protocol }: URL): Promise<boolean> {
  const socket = connect({
    host: hostname.replace(/^\[|\]$/g, ''),
    port: Number(port) || (protocol === 'https:' ? 443 : 80),
  });
  const isOpen = await once(socket, 'connect', { signal: AbortSignal.timeout(5000) }).then(Boolean, () => false);
  socket.destroy();
  return isOpen;
}

/** Without a host name to look up, Node binds before `listen` returns. */
function canBind(port: number): boolean {
  const probe = createServer().on('error', passingOver(`trying port ${port}`));
  const { listening } = probe.listen(port);
  probe.close();
  return listening;
}
