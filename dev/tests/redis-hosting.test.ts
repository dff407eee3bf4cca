// Redis as teams have it: behind an endpoint that fails over, with TLS, with few rights, or as a Cluster.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from '@playwright/test';
import { createCertificate } from '../harness/certificates';
import { expectPassed, until } from '../harness/lab';
import { repository } from '../harness/processes';
import { freePort, Redis, startCluster, startClusterReplica } from '../harness/redis';
import { expectRefusals, expectRiddenOut, test } from '../harness/stores';
import { TcpProxy } from '../harness/tcp-proxy';

test.use({ store: 'redis' });

function rightsInManual() {
  const manual = readFileSync(path.join(repository, 'docs/redis.md'), 'utf8');
  const least = /^ACL SETUSER lanes on >\S+ ([^`]+)/m.exec(manual)[1].trim().split(/\s+/);
  return { least, cluster: /A Cluster also needs `(.+?)`/.exec(manual)[1].split(' ') };
}

function certificate() {
  const { cert, key } = createCertificate('DNS:localhost');
  return { file: cert, tls: { key: readFileSync(key), cert: readFileSync(cert) } };
}

test(
  'over TLS by server name, a run rides out dead sockets, and a failover that leaves the old primary up',
  { tag: '@full' },
  async ({ lab, server, redis, keep }) => {
    const { file, tls } = certificate();
    const endpoint = keep(await new TcpProxy(redis.port, tls).start());
    const replica = keep(await redis.startReplica());

    const env = { REDIS_URL: `rediss://:${redis.password}@localhost:${endpoint.port}`, NODE_EXTRA_CA_CERTS: file };
    await expectRiddenOut({ lab, server }, env, async () => {
      const connections = endpoint.serverNames.length;
      endpoint.silence();
      await until(() => endpoint.serverNames.length > connections, 'the waiter to replace its socket');
      redis.command('FAILOVER');
      await until(() => replica.command('ROLE').startsWith('master'), 'the failover');
      endpoint.target = replica.port;
    });
    expect(redis.command('ROLE')).toMatch(/^slave/);
    expect(new Set(endpoint.serverNames)).toEqual(new Set(['localhost']));
  },
);

test(
  'the rights in the manual are enough, even without the channel',
  { tag: '@full' },
  async ({ lab, server, redis }) => {
    redis.command('ACL', 'SETUSER', 'lanes', 'on', '>p/w', ...rightsInManual().least);
    const env = { REDIS_URL: `redis://lanes:p%2Fw@127.0.0.1:${redis.port}/1`, LAB_GAP_MS: '1', POOL_NAME: 'shop' };
    expectPassed(await lab.run('plain --workers=2', { ...env, ACCOUNTS: server.pool(0, 1), LAB_TESTS: '2' }), 2);
    server.works.length = 0;
    await expectRiddenOut({ lab, server }, env, () => {
      expect(redis.command('ACL', 'LOG').trim()).toBe('');
      redis.command('ACL', 'SETUSER', 'lanes', 'resetchannels');
    });
  },
);

test('a user with no channels can wait, and is prompted to look', async ({ open, redis }) => {
  redis.command('ACL', 'SETUSER', 'plain', 'on', '>pw', '~*', '+@all');
  const redisUrl = `redis://plain:pw@127.0.0.1:${redis.port}`;
  const [holder, waiter] = [await open({ redisUrl }), await open({ redisUrl })];
  let prompts = 0;
  const stop = waiter.watch(() => prompts++);
  await holder.hold(['a']);
  await waiter.wait(['a']);
  expect(await holder.hold([])).toBe(true);
  await until(() => prompts > 2, 'prompts');
  stop();
});

test('a Cluster works through any node, while its keys move', { tag: '@full' }, async ({ lab, server, open, keep }) => {
  const nodes = keep(await startCluster());
  const three = await Promise.all(nodes.map(({ url }) => open({ redisUrl: url })));
  expect((await Promise.all(three.map((one) => one.hold(['a'])))).filter(Boolean)).toHaveLength(1);
  await Promise.all(three.map((one) => one.leave()));
  await expect(open({ redisUrl: `${nodes[0].url}/1` })).rejects.toThrow("Remove the database's number");

  const { least, cluster } = rightsInManual();
  for (const node of nodes) node.command('ACL', 'SETUSER', 'lanes', 'on', '>pw', ...least, ...cluster);
  await expectRiddenOut({ lab, server }, { REDIS_URL: `redis://lanes:pw@127.0.0.1:${nodes[0].port}` }, () => {
    const keysOn = (node) => node.command('KEYS', '*holders').trim();
    const from = nodes.find(keysOn);
    const to = nodes.findLast((node) => node !== from);
    const slot = from.command('CLUSTER', 'KEYSLOT', keysOn(from)).trim();
    const idOf = (node) => node.command('CLUSTER', 'MYID').trim();
    to.command('CLUSTER', 'SETSLOT', slot, 'IMPORTING', idOf(from));
    from.command('CLUSTER', 'SETSLOT', slot, 'MIGRATING', idOf(to));
    const keys = from.command('CLUSTER', 'GETKEYSINSLOT', slot, '100').trim().split('\n');
    for (const key of keys)
      from.command('MIGRATE', '127.0.0.1', String(to.port), key, '0', '5000', 'AUTH', to.password);
    for (const node of [to, from]) node.command('CLUSTER', 'SETSLOT', slot, 'NODE', idOf(to));
    expect(keysOn(to)).not.toBe('');
  });
});

test('a Cluster that replaces a dead node keeps its leases', { tag: '@full' }, async ({ open, keep }) => {
  const nodes = keep(await startCluster());
  const first = await open({ redisUrl: nodes[0].url });
  const primary = nodes.find((node) => node.command('KEYS', '*alive').trim());
  await first.leave();
  const seed = nodes.find((node) => node !== primary);
  const replica = keep(await startClusterReplica(primary, nodes));

  const [holder, other] = [await open({ redisUrl: seed.url }), await open({ redisUrl: seed.url })];
  await holder.hold(['a']);
  await until(() => replica.command('KEYS', '*holders').trim(), 'the lease to reach the replica');
  await primary.stop();
  const duringOutage = other.hold(['a']);
  replica.command('CLUSTER', 'FAILOVER', 'TAKEOVER');
  expect(await duringOutage).toBe(false);
  await holder.hold([]);
  expect(await other.hold(['a'])).toBe(true);
  await Promise.all([holder.leave(), other.leave()]);
});

test('an address that cannot be used is explained, without its password', async ({ open, redis, server, keep }) => {
  const closed = await freePort();
  const [secure, replica, noAuth, noTime] = keep([
    await new TcpProxy(redis.port, certificate().tls).start(),
    await new Redis().start(),
    await new Redis().start({ 'rename-command HELLO': 'hi', 'rename-command AUTH': 'other' }),
    // Scripts may not call SAVE, so this gives the error that is reported of ElastiCache Serverless.
    await new Redis().start({ 'rename-command TIME': 'other', 'rename-command SAVE': 'TIME' }),
  ]);
  replica.command('REPLICAOF', '127.0.0.1', String(closed));
  redis.command('ACL', 'SETUSER', 'reader', 'on', '>s3cret', '~*', '+@read', '+@scripting');
  const here = `127.0.0.1:${redis.port}`;
  const cases = [
    [`redis://${here}`, /\nAdd the password/],
    [`redis://:s3cret@${here}`, /WRONGPASS.*\nFix the username and password/],
    [noTime.url, /scripts may not call TIME.*not allowed from script\n.*ElastiCache Serverless/],
    [noAuth.url, /unknown command 'AUTH'\n/i],
    [`redis://reader:s3cret@${here}`, /\nGive the Redis user the rights/],
    [`${redis.url}/99`, /DB index.*\nRemove the database's number/],
    [`${redis.url}/cache`, /has a path that is not a database/],
    [`redis://me:1/s3cret@${here}`, /has an @ after its host. Percent-encode/],
    [`redis://me:1?s3cret@${here}`, /has an @ after its host/],
    [`redis://:100%s3cret@${here}`, /has a % that does not start a code/],
    [replica.url, /READONLY.*\nThis server is a read-only replica/],
    [redis.urlAt(closed), /ECONNREFUSED.*\nStart Redis/],
    [redis.urlAt(new URL(server.url).port), /does not answer like Redis/],
    [redis.urlAt(secure.port), /with rediss:\/\/ if the server needs TLS/],
    [redis.url.replace('redis:', 'rediss:'), /with redis:\/\/ if the server has no TLS/],
    [`rediss://:s3cret@localhost:${secure.port}`, /self.signed certificate\nIf a private authority/],
  ];
  await expectRefusals(open, cases);
  expect(redis.command('KEYS', '*').trim(), 'nothing went to database 0 instead').toBe('');
});

test('a server or proxy that refuses HELLO in its own way is used without it', async ({ open, redis, keep }) => {
  for (const refusal of [
    '-NOAUTH Authentication required.',
    "-unsupported command 'hello'",
    '-NOPERM no hello',
    '',
    'reset',
  ]) {
    const proxy = keep(await new TcpProxy(redis.port).start());
    proxy.helloRefusal = refusal;
    const redisUrl = `${redis.urlAt(proxy.port)}/1`;
    const [holder, other] = [await open({ redisUrl }), await open({ redisUrl })];
    expect([await holder.hold(['a']), await other.hold(['a'])], refusal).toEqual([true, false]);
    await Promise.all([holder.leave(), other.leave()]);
    await expectRefusals(open, [[`redis://:s3cret@127.0.0.1:${proxy.port}`, /WRONGPASS.*\nFix the username/]]);
  }
  expect(redis.command('KEYS', '*').trim(), 'nothing went to database 0 instead').toBe('');
});

test('the ACL line in the manual is accepted where new users have all channels, as in Redis 6.2', ({ redis }) => {
  redis.command('CONFIG', 'SET', 'acl-pubsub-default', 'allchannels');
  expect(redis.command('ACL', 'SETUSER', 'lanes', 'on', '>pw', ...rightsInManual().least).trim()).toBe('OK');
});

test('a server that has no password accepts an address with one', async ({ open, keep }) => {
  const redis = keep(await new Redis().start({ requirepass: '' }));
  const store = await open({ redisUrl: redis.url });
  expect(await store.hold(['a'])).toBe(true);
  await store.leave();
});

test('every key but the ledger expires, and all of a lease at one moment after it', async ({ open, redis }) => {
  const leaseSeconds = 1_000_000;
  const [holder, waiter] = [await open({ leaseSeconds }), await open()];
  await holder.hold(['running', 'a']);
  await waiter.wait(['a']);
  for (const table of ['clocks', 'ledger', 'ledger-by-address']) await waiter.write(table, 'id', '1');
  const keys = redis.command('KEYS', '*').trim().split('\n');
  const ends = Object.fromEntries(
    keys.map((key) => [key.split(':').at(-1), Number(redis.command('PEXPIRETIME', key))]),
  );
  const { ledger, 'ledger-by-address': byAddress, clocks, ...ofLeases } = ends;
  expect([ledger, byAddress]).toEqual([-1, -1]);
  expect(clocks).toBeGreaterThan(Date.now());
  expect(Object.values(ofLeases)).toEqual(Array(7).fill(ends.alive));
  expect(ends.alive).toBeGreaterThan(Date.now() + leaseSeconds * 1000);
});

test('keys that are made again expire too, and not before the claims', async ({ open, redis }) => {
  const one = await open();
  for (const holds of [['running', 'a'], [], ['running', 'a']]) await one.hold(holds);
  const endOf = (name) => Number(redis.command('PEXPIRETIME', redis.command('KEYS', `*:${name}`).trim()));
  for (const name of ['holders', 'running']) expect(endOf(name)).toBeGreaterThanOrEqual(endOf('claims'));
});

test('a renewal puts off the expiry once an hour, and whenever Redis has lost the keys', async ({ open, redis }) => {
  const one = await open({ leaseSeconds: 2 });
  const end = () => Number(redis.command('PEXPIRETIME', redis.command('KEYS', '*:alive').trim()));
  const first = end();
  one.postponedAt -= 3600_000;
  await expect.poll(end).toBeGreaterThan(first);
  redis.command('FLUSHALL');
  await expect.poll(end).toBeGreaterThan(0);
});
