import { setTimeout as delay } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { serve } from '@hono/node-server';
import { Hono } from 'hono';
import { api } from './api';
import { openSampleAccounts } from './bank';
import { site } from './site';

const { values: options } = parseArgs({
  options: { port: { type: 'string', default: '0' }, 'exit-with-parent': { type: 'boolean' } },
});
const latencyMs = Number(process.env.DEMO_LATENCY_MS ?? 0);
if (!(latencyMs >= 0)) throw new Error('DEMO_LATENCY_MS must be a number of milliseconds, 0 or more.');

// The pipe closes however the parent ends, even by `kill -9`.
if (options['exit-with-parent']) process.stdin.on('end', () => process.exit()).resume();

const app = new Hono();
if (latencyMs > 0) app.use((_, next) => delay(latencyMs).then(next));
app.route('/api', api).route('/', site);

await openSampleAccounts();
serve({ fetch: app.fetch, hostname: '127.0.0.1', port: Number(options.port) }, ({ port }) => {
  console.log(`Demo bank listening at http://127.0.0.1:${port}`);
});
