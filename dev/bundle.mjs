// What dist/ is made of.
import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { build } from 'tsdown';
import { thinSourceMap } from './source-maps.mjs';

/** @type {import('tsdown').InlineConfig} */
const COMMON = {
  config: false,
  tsconfig: 'lib/tsconfig.json',
  clean: false,
  logLevel: 'error',
  target: 'node20.19',
  sourcemap: true,
  hash: false,
  dts: false,
};
/** The package holds lib/ itself, for the maps to point to. */
const OUTPUT = { sourcemapExcludeSources: true, dynamicImportInCjs: false };

/** A module goes into the first file that matches it. Only `engine` is loaded by every run. */
const FILES = [
  { name: 'redis', test: /lib.leases.redis./ },
  { name: 'workbook', test: /lib.tables.workbook/ },
  { name: 'json', test: /lib.tables.json/ },
  { name: 'tables', test: /lib.tables.(?!cases|dependency|notations)/ },
  { name: 'mail', test: /lib.mail.[\w-]+\.ts$/ },
  { name: 'traces', test: /lib.traces.(redact-trace|reveal-hook-calls|other-tests)\.ts/ },
  { name: 'timeline', test: /lib.reporter.timeline./ },
  { name: 'servers', test: /lib.servers.main./ },
  { name: 'sharding', test: /lib.reporter.sharding./ },
  { name: 'engine', test: /^(?!.*(lib.commands.|(reporter|index|-entry|keeper|\.d)\.ts$))/ },
];

export async function bundle() {
  // All that runs in Playwright's processes is CommonJS, which skips its slower loader for ES modules.
  const entry = { index: 'lib/index.ts', reporter: 'lib/reporter/reporter.ts' };
  await build({
    ...COMMON,
    format: 'cjs',
    entry: {
      ...entry,
      'accounts-reporter': 'lib/commands/accounts/reporter.ts',
      'open-reporter': 'lib/commands/open/reporter.ts',
      'open-config': 'lib/commands/open/config-changes.ts',
      'doctor-driver': 'lib/commands/doctor/doctor.ts',
      'scan-driver': 'lib/commands/scan/pool-choice.ts',
      'servers-setup': 'lib/servers/setup-entry.ts',
      'servers-teardown': 'lib/servers/teardown-entry.ts',
      'servers-preload': 'lib/servers/preload-entry.ts',
      'servers-keeper': 'lib/servers/keeper.ts',
      'listing-reporter': 'lib/workflows/listing-reporter.ts',
    },
    outputOptions: { ...OUTPUT, codeSplitting: { groups: FILES, includeDependenciesRecursively: false } },
    inputOptions: { preserveEntrySignatures: 'allow-extension' },
  });
  thinSourceMap('dist/engine.cjs');
  // These stand alone: the scan also runs in projects that have another copy of Playwright than the engine's.
  const scan = 'lib/commands/scan';
  await build({
    ...COMMON,
    format: 'cjs',
    entry: {
      'scan-reporter': `${scan}/runs/reporter.ts`,
      'scan-config': `${scan}/runs/config-changes.ts`,
      'scan-servers': `${scan}/runs/servers-reporter.ts`,
      'scan-probe': `${scan}/probe/preload.ts`,
    },
    outputOptions: { ...OUTPUT, chunkFileNames: 'scan-[name].cjs' },
  });
  // Commands that release 0.2 printed name this file.
  writeFileSync('dist/culprit-reporter.cjs', "module.exports = require('./scan-reporter.cjs');\n");
  const loaded = { 'open-spec': 'open/spec', 'doctor-trial': 'doctor/trial/project' };
  for (const [name, file] of Object.entries({ cli: 'main', create: 'scaffold/main', ...loaded })) {
    const entry = { [name]: `lib/commands/${file}.ts` };
    await build({ ...COMMON, format: 'esm', entry, outputOptions: { ...OUTPUT, codeSplitting: false } });
  }

  await build({ ...COMMON, format: 'cjs', entry, sourcemap: false, dts: true, outDir: 'dist/types' });
  for (const name of Object.keys(entry)) renameSync(`dist/types/${name}.d.cts`, `dist/${name}.d.cts`);
  rmSync('dist/types', { recursive: true });

  // An ES module project gets the same instance as a CommonJS one.
  /** @type {unknown} */
  const engine = createRequire(import.meta.url)('../dist/index.cjs');
  const names = Object.keys(/** @type {object} */ (engine)).join(', ');
  const source = `export const { ${names} } = createRequire(import.meta.url)('./index.cjs');`;
  writeFileSync('dist/index.mjs', `import { createRequire } from 'node:module';\n\n${source}\n`);
  writeFileSync('dist/index.d.mts', "export * from './index.cjs';\n");
}
