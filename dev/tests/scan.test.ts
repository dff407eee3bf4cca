// What the scan finds, in plain Playwright suites that know nothing of the engine.
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from '@playwright/test';
import { createCertificate } from '../harness/certificates';
import { filesIn, test } from '../harness/lab';
import { repository, scratchFolder } from '../harness/processes';
import { succeed, write } from '../harness/scaffolding';
import { coupledProject, paste, PLANTED, RESET, scan } from '../harness/scan';

const read = (...parts: string[]) => readFileSync(path.join(...parts), 'utf8');
const full = { tag: '@full' };

test('finds a clash that lasts milliseconds, shows it, and ends it with a lock', async () => {
  const root = coupledProject('shop', 'commonjs');
  const env = { ONLY: 'dollars|the currency' };
  write(root, { '.prettierrc': { printWidth: 60, singleQuote: true } });
  await succeed(root, 'npx prettier --write shop/b-admin.spec.ts');
  // The reset command stands for someone who edits the spec once the first run is over.
  write(root, {
    'edit.cjs': `const fs = require('node:fs');
      fs.appendFileSync('resets', '.');
      const spec = 'shop/a-storefront.spec.ts';
      if (fs.readFileSync('resets', 'utf8') === '..') fs.writeFileSync(spec, '// One.\\n// Two.\\n' + fs.readFileSync(spec));`,
  });
  const { code, output, summary, findings } = await scan(root, ['--fix', '--reset', 'node edit.cjs'], env);

  expect(summary, output).toEqual(['clash: shows dollars ← switches the currency']);
  expect(code).toBe(1);
  expect(findings[0].test).toMatchObject({ file: 'shop/a-storefront.spec.ts', line: 6, project: '' });
  expect(output).toMatch(/^Scanning http:\/\/127\.0\.0\.1:\d+.*\n.*first answer.*\n[^]*Remedy: [^]*About .* to go/);
  expect(output).toContain('PUT /api/shop/settings changed what GET /api/shop/price returned (currency)');
  expect(output).toMatch(/The suite passed in parallel, [\d.]+ times as fast/);
  expect(read(root, 'shop/b-admin.spec.ts')).toContain("  'switches the currency',\n  { lock: 'shop-settings' },\n");
  expect(read(root, 'shop/a-storefront.spec.ts')).toMatch(/^\/\/ One\.\n/);
  expect(read(root, 'shop/a-storefront.spec.ts'), 'it was not formatted before').toContain(
    "test('shows dollars', { lock: 'shop-settings' }, async",
  );
});

// The benchmark scans the whole shop, and scan-decisions.test.ts has each kind of coupling.
test('finds couplings of pages and of requests over HTTPS, and changes nothing but locks', full, async () => {
  const root = coupledProject('shop');
  for (const file of Object.values(createCertificate('IP:127.0.0.1')))
    cpSync(file, path.join(root, path.basename(file)));
  const before = readdirSync(root);
  // With fewer tests, the scan would not take the request that each of them begins with for a common one.
  const env = { ONLY: 'tax|welcomes|banner|ledger|imports|renames user 1|product', BYSTANDERS: '2' };
  const { code, output, summary, findings, complete } = await scan(root, [...RESET, '--fix'], env);

  expect(summary, output).toEqual(PLANTED.filter((finding) => new RegExp(env.ONLY).test(finding)));
  expect({ code, complete }).toEqual({ code: 1, complete: true });
  expect(findings.flatMap(({ shared }) => shared?.replaceAll('/api/shop', '') ?? []).sort()).toEqual([
    'POST /graphql (setTax) changed what POST /rpc (getTotal) returned (result)',
    'POST /import changed what GET /ledger returned (rows)',
    'PUT /banner changed what GET /home returned (notice)',
  ]);
  expect(read(root, 'requests.log').match(/START/g)).toHaveLength(1);
  expect(readdirSync(root).sort()).toEqual([...before, 'requests.log', 'scan.json'].sort());
  expect(output + read(root, 'scan.json')).not.toMatch(/Hunter-Two|[\da-f]{8}-[\da-f]{4}-/);

  expect(output).toContain('Left to you:\n  What no lock can fix: problem 3.');
  expect(output).toMatch(/^Confirmed, needs: .*lists the ledger\n.*imports the accounts\n[^]*^Run \d+, holding/m);
  const specs = filesIn(path.join(root, 'shop'));
  expect(specs.flatMap((file) => read(file).match(/lock: '[\w-]+'/g) ?? [])).toHaveLength(4);
  for (const file of specs) {
    const original = read(repository, 'dev/projects/coupled/shop', path.basename(file));
    expect(read(file).replace(/\{ lock: '[\w-]+' \}, |, lock: '[\w-]+'/g, '')).toBe(original);
  }

  const commandOf = (title: string) => findings.find(({ test }) => test.title === title)?.command ?? '';
  const welcome = commandOf('welcomes a visitor');
  expect((await paste(root, welcome)).output).toContain('2 passed');
  cpSync(path.join(repository, 'dev/projects/coupled/shop'), path.join(root, 'shop'), { recursive: true });
  for (const title of ['welcomes a visitor', 'lists the ledger']) {
    expect((await paste(root, commandOf(title))).output).toMatch(new RegExp(`1 failed\\n.* ${title}`));
  }
});

test('a suite of harmless writers has no finding, and gets no request but those of its tests', full, async () => {
  const root = coupledProject('shop');
  const { code, output, findings } = await scan(root, [], { ONLY: 'renames|comment', BYSTANDERS: '2' });

  expect({ code, findings }, output).toEqual({ code: 0, findings: [] });
  expect(output).toContain('Found no problem in 4 tests');
  const runsOfTests = [...output.matchAll(/^Run .*: (\d+) passed/gm)].reduce((sum, [, n]) => sum + Number(n), 0);
  const requests = read(root, 'requests.log').trim().split('\n').slice(1);
  expect(requests.filter((line) => line.includes('analytics'))).toHaveLength(runsOfTests);
  expect(requests.filter((line) => /^(PUT|POST) .*(profile|comments)/.test(line))).toHaveLength(runsOfTests);
});

test(
  'tests that share only an account are one finding, and the set-up project runs after each reset',
  full,
  async () => {
    const root = coupledProject('account');
    const { output, findings } = await scan(root, [...RESET, '--config=account', '--fix']);

    expect(findings, output).toMatchObject([{ kind: 'clash', sharedAccount: true, others: { length: 1 } }]);
    expect(output).toMatch(/clash: 2 tests share an account.*Fix: Give each worker a user of its own/s);
    expect(output).toContain('No lock was written.');
    expect(output + read(root, 'scan.json')).not.toContain(
      JSON.parse(read(root, 'session.json')).headers.authorization,
    );
    expect((await paste(root, findings[0].command)).output).toMatch(/1 failed\n.* is renamed/);
  },
);

test('a test with a connection of its own is held by the clock, and named as unseen', full, async () => {
  const { output, summary, limits } = await scan(coupledProject('direct'));

  expect(summary, output).toEqual(['clash: shows dollars ← stores another currency']);
  expect(limits).toContainEqual({
    text: expect.stringContaining('Not seen: these use a connection of their own'),
    tests: [expect.objectContaining({ title: 'stores another currency' })],
  });
});

test('a page runs undisturbed up to its point, and a test that fails from a hold blames nobody', full, async () => {
  const { output, summary, findings } = await scan(coupledProject('touchy'));

  expect(summary, output).toEqual([
    'clash: shows dollars ← saves a currency and reloads',
    'unexplained: saves a currency and reloads',
    'unexplained: sees a message that soon goes away',
  ]);
  expect(findings[1].fix).toContain('Being held was enough');
  expect(output).toContain('"sees a message that soon goes away" held alone: 1 failed');
});

test.describe('with the engine', () => {
  test.use({ store: 'redis' });

  test('two accounts are enough, and the lease store is no blind spot', full, async ({ project, server, redis }) => {
    const cwd = scratchFolder('scan-pool');
    for (const entry of ['fixtures', 'package.json', 'playwright.config.ts']) {
      cpSync(path.join(project, entry), path.join(cwd, entry), { recursive: true });
    }
    cpSync(path.join(repository, 'dev/projects/scan-pool'), cwd, { recursive: true });
    writeFileSync(path.join(cwd, '.env'), `REDIS_URL=${redis.url}\n`);
    let isClosed = false;
    server.interfere = (route) => {
      if (route === '/shop/close' || route === '/shop/open') isClosed = route === '/shop/close';
      return route === '/shop' && isClosed ? 503 : undefined;
    };
    const { output, summary, limits } = await scan(cwd, [], { BASE_URL: server.url, ACCOUNTS: server.pool(2) });

    expect(summary, output).toEqual(['clash: finds the shop open ← closes the shop']);
    expect(limits.map(({ text }) => text).join('\n')).not.toMatch(/a connection of their own|accounts ran out/);
  });
});
