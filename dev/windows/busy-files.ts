// Changes the engine's files while another process reads them without a pause, and counts the errors on both sides.
// It runs on any system, but only Windows refuses to replace or remove a file that is open.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { messageOf } from '../../lib/errors/messages';
import { FileStore } from '../../lib/leases/file-store';

const ROUNDS = 300;
const RECORD = JSON.stringify({ text: 'x'.repeat(2000) });

type Tally = Record<string, { tries: number; failures: number; example?: string }>;
const tally: Tally = {};

async function count(name: string, action: () => Promise<unknown>): Promise<void> {
  const entry = (tally[name] ??= { tries: 0, failures: 0 });
  entry.tries++;
  try {
    await action();
  } catch (error) {
    entry.failures++;
    entry.example ??= messageOf(error);
  }
}

async function read(folder: string): Promise<void> {
  const store = new FileStore('reader', folder);
  let isStopped = false;
  process.on('message', () => (isStopped = true));
  process.on('disconnect', () => process.exit());
  process.send?.('ready');
  while (!isStopped) {
    await count('reading the ledger', async () => {
      const texts = [...(await store.read('ledger')).values()];
      if (texts.some((text) => text !== RECORD)) throw new Error('A record was incomplete.');
    });
    await count('listing the claims', () => store.claims());
    await nextTurn();
  }
  await store.close();
  process.send?.(tally);
}

async function write(): Promise<void> {
  const folder = process.argv[2] ?? mkdtempSync(path.join(tmpdir(), 'lanes-busy-'));
  const reader = fork(process.argv[1], [folder, 'reader']);
  const answer = async () => (await once(reader, 'message', { signal: AbortSignal.timeout(60_000) }))[0] as unknown;
  await answer();
  const store = new FileStore('writer', folder);
  for (let round = 0; round < ROUNDS; round++) {
    await count('replacing a record', () => store.write('ledger', 'kept', RECORD));
    await count('adding a record', () => store.write('ledger', 'passing', RECORD));
    await count('removing a record', () => store.remove('ledger', 'passing'));
    await count('starting and ending a worker', async () => {
      const worker = new FileStore(`worker-${round}`, folder);
      await worker.claims();
      await worker.close();
    });
  }
  await store.close();
  reader.send('stop');
  Object.assign(tally, await answer());
  reader.disconnect();

  for (const [name, { tries, failures, example = '' }] of Object.entries(tally)) {
    console.log(`${name}: ${failures} of ${tries} failed. ${example}`.trim());
    if (failures > 0) process.exitCode = 1;
  }
}

await (process.argv[3] === 'reader' ? read(process.argv[2]) : write());
