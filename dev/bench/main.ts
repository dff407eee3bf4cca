// npm run bench [-- PART ...]: measures, prints each table, and puts it between its markers in docs/performance.md.
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { format, resolveConfig } from 'prettier';
import installEngine from '../harness/engine';
import { requirePrograms } from '../harness/packages';
import { repository } from '../harness/processes';
import { benchHandover } from './handover';
import { benchHooks } from './hooks';
import { benchGrowth, benchOverhead } from './overhead';
import { benchScan } from './scan';
import { benchScarcity } from './scarcity';
import { benchScheduling } from './scheduling';
import { benchServers } from './servers';
import { benchSharding } from './sharding';
import { benchSuites, benchWorkers } from './suites';
import { benchTables } from './tables';

const parts: Record<string, () => Promise<string>> = {
  suites: benchSuites,
  servers: benchServers,
  hooks: benchHooks,
  scheduling: benchScheduling,
  overhead: benchOverhead,
  handover: benchHandover,
  scarcity: benchScarcity,
  workers: benchWorkers,
  growth: benchGrowth,
  sharding: benchSharding,
  tables: benchTables,
  scan: benchScan,
};
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts);
const unknown = chosen.find((name) => !(name in parts));
if (unknown) throw new Error(`The benchmark has no part "${unknown}". Choose from: ${Object.keys(parts).join(', ')}.`);

requirePrograms(['redis-server']);
installEngine();
const filepath = path.join(repository, 'docs/performance.md');
for (const name of chosen) {
  console.log(`Measuring ${name}…`);
  const result = await parts[name]();
  console.log(`${result}\n`);
  const markers = new RegExp(`(?<=<!-- bench ${name} -->).*?(?=<!-- end -->)`, 's');
  const page = readFileSync(filepath, 'utf8').replace(markers, () => `\n\n${result}\n\n`);
  writeFileSync(filepath, await format(page, { ...(await resolveConfig(filepath)), filepath }));
}
