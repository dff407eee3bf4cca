// A hook never moves to another tenant than the one that its user was made in.
import { readFileSync } from 'node:fs';
import { expect } from '@playwright/test';
import { storeOptions } from '../../lib/accounts/stored-options';
import { CREDENTIALS, PRESENTATION } from '../../lib/clients/fallback';
import { Sites } from '../../lib/clients/site';
import { expectPassed, filesIn, test, until } from '../harness/lab';

/** For each user, the tenants that its hooks have gone to. */
function tenantsOfHooks({ calls }) {
  const hooks = calls.filter(({ route, username }) => username && route !== '/work');
  const users = [...new Set(hooks.map(({ username }) => username))];
  const tenantsOf = (user) =>
    hooks.filter(({ username }) => username === user).map(({ headers }) => headers['x-tenant']);
  return users.map((user) => [...new Set(tenantsOf(user))].map(String).join(' and '));
}

test('errors of the server, another language and refused credentials move no hook', async ({ lab, server }) => {
  server.interfere = (route) => {
    const { headers } = server.calls.at(-1);
    if (route === '/create' && server.usernames(route).length <= 2) return 503;
    if (route === '/sign-in' && headers['accept-language'] === 'de') return 422;
    return route === '/create' && headers['x-api-key'] ? 401 : undefined;
  };
  const run = await lab.run('parallel/tenants --workers=1');
  expectPassed(run, 7);
  const tenants = ['acme', 'acme', 'acme', 'globex', 'de-gmbh', 'keyed', 'keyed', 'keyed', 'one'];
  expect(tenantsOfHooks(server)).toEqual(tenants);
  expect(run.output.match(/\w+(?= failed twice)/g)).toEqual(['signIn', 'createUser']);
  expect(server.users.size).toBe(0);
});

test("a killed run's user is deleted in its tenant, or kept if that takes a secret", async ({ lab, server }) => {
  const env = { LAB_GATE: 'hold', POOL_NAME: 'shop' };
  const killed = lab.run(['parallel/tenants', '-g', 'globex|with a key', '--workers=2'], env);
  await until(() => server.works.length === 2, 'both tests');
  killed.kill('SIGKILL');
  await killed;
  await until(async () => (await lab.accounts([], env)).output.match(/w\dx/g)?.length === 2, 'the orphans');
  expect(filesIn(lab.stateDir).filter((file) => readFileSync(file, 'utf8').includes('zq9hidden'))).toEqual([]);

  const { code, output } = await lab.accounts(['sweep'], env);
  const [kept] = server.users.keys();
  expect([code, server.users.size]).toEqual([1, 1]);
  expect(output).toContain(`${kept} was created with a test's own header x-api-key`);
  expect(tenantsOfHooks(server).sort()).toEqual(['globex', 'keyed']);
  expect((await lab.accounts(['forget', server.url], env)).output).toContain(kept);
});

const cookie = (name) => ({ name, value: 'x', domain: 'shop.test', path: '/', expires: -1 });
const project = { baseURL: 'http://shop.test', userAgent: 'ours', extraHTTPHeaders: { 'x-gate-token': 'open' } };
const siteOf = (options) => new Sites({ use: project }, {}, undefined).of(options);

test('each level leaves out only what it is for', () => {
  const site = siteOf({
    locale: 'de-DE',
    httpCredentials: { username: 'a', password: 'b' },
    proxy: { server: 'http://region.test' },
    extraHTTPHeaders: { 'x-tenant': 'acme', 'Accept-Language': 'de', Authorization: 'Bearer 1' },
    storageState: { cookies: ['tenant', 'lang', 'session'].map(cookie), origins: [] },
  });
  const summary = (level) => {
    const { options, base } = site.leavingOut(level).access;
    const kept = [options.locale, options.httpCredentials?.username, options.proxy?.server];
    return [...kept, ...Object.keys(options.extraHTTPHeaders), ...base.storage.cookies.map(({ name }) => name)].join();
  };
  expect(summary(PRESENTATION)).toBe('en-US,a,http://region.test,x-tenant,Authorization,tenant');
  expect(summary(CREDENTIALS)).toBe('en-US,,http://region.test,x-tenant,x-gate-token,tenant');
});

test('the ledger keeps what may choose a tenant, and no secret', () => {
  const stored = (options) => storeOptions(siteOf(options));
  expect(stored({})).toEqual({ headers: { 'x-gate-token': null }, others: {}, unstored: [] });
  expect(stored({ storageState: { cookies: [cookie('tenant')], origins: [] } }).others).toHaveProperty('storageState');
  const secret = 'zq9hidden0123456789abcdefghij';
  for (const [name, options] of Object.entries({
    'header x-pass-through': { extraHTTPHeaders: { 'x-pass-through': secret } },
    'header x-org': { extraHTTPHeaders: { 'x-org': secret } },
    httpCredentials: { httpCredentials: { username: 'a', password: secret } },
    proxy: { proxy: { server: `http://a:${secret}@proxy.test` } },
    clientCertificates: { clientCertificates: [{ origin: 'https://shop.test', pfxPath: 'a', passphrase: secret }] },
    storageState: { storageState: { cookies: [{ ...cookie('sid'), value: secret }], origins: [] } },
  })) {
    expect(stored(options).unstored).toEqual([name]);
    expect(JSON.stringify(stored(options))).not.toContain(secret);
  }
});
