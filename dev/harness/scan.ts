import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { findChromium } from '../../lib/browser/find';
import { engineCommand } from './engine';
import { type Options, repository, run, scratchFolder } from './processes';

type Named = { title: string };
export type ScanJson = {
  findings: {
    kind: string;
    test: Named;
    others: Named[];
    shared?: string;
    fix: string;
    lock?: string;
    command: string;
  }[];
  limits: { text: string; tests: Named[] }[];
  complete: boolean;
};

export const RESET = ['--reset', 'node reset.mjs'];

/** What dev/projects/coupled/shop has been given, in the words of `summaryOf`. */
export const PLANTED = [
  'broken-by: greets in English ← translates the shop',
  'clash: adds tax to the total ← raises the tax',
  'clash: has one item ← adds an item',
  'clash: shows dollars ← switches the currency',
  'clash: takes an order ← closes the shop',
  'clash: welcomes a visitor ← previews a banner',
  'flaky: is in stock',
  'needs: applies the coupon ← creates a coupon',
  'needs: lists the ledger ← imports the accounts',
];

/** A plain Playwright project with one of the suites in dev/projects/coupled. */
export function coupledProject(suite: string, type: 'module' | 'commonjs' = 'module'): string {
  const root = scratchFolder('scan');
  for (const entry of ['playwright.config.ts', 'server.mjs', 'reset.mjs', 'shop.ts', suite]) {
    cpSync(path.join(repository, 'dev/projects/coupled', entry), path.join(root, entry), { recursive: true });
  }
  writeFileSync(path.join(root, 'package.json'), JSON.stringify({ type }));
  return root;
}

export function startScan(cwd: string, args: string[] = [], env?: Options['env'], more?: Options) {
  const options = { ...withBrowser(cwd, env), ...more };
  return run(process.execPath, [engineCommand, 'scan', '--json=scan.json', ...args], options);
}

/** Runs a command that the scan has printed, as a user would. */
export function paste(cwd: string, command: string, env?: Options['env']) {
  return run('sh', ['-c', command], withBrowser(cwd, env));
}

function withBrowser(cwd: string, env?: Options['env']): Options {
  return { cwd, env: { BROWSER_PATH: findChromium(process.env.BROWSER_PATH, false)?.file, ...env } };
}

export function readScan(cwd: string): ScanJson {
  const file = path.join(cwd, 'scan.json');
  if (!existsSync(file)) return { findings: [], limits: [], complete: false };
  return JSON.parse(readFileSync(file, 'utf8')) as ScanJson;
}

export async function scan(cwd: string, args: string[] = [], env?: Options['env']) {
  const finished = await startScan(cwd, args, env);
  const json = readScan(cwd);
  return { ...finished, ...json, summary: summaryOf(json) };
}

export function summaryOf({ findings }: ScanJson): string[] {
  const lines = findings.map(({ kind, test, others }) =>
    [`${kind}: ${test.title}`, others.map(({ title }) => title).join(', ')].filter(Boolean).join(' ← '),
  );
  return lines.sort();
}
