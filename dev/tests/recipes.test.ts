import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { serve } from '@hono/node-server';
import { expect, test } from '@playwright/test';
import { Hono } from 'hono';
import { getCookie, setCookie } from 'hono/cookie';
import { cors } from 'hono/cors';
import { byPath, codeBlocks, readPage, section } from '../harness/manual';
import { playwrightTest, scratchFolder } from '../harness/processes';
import { assemble } from '../harness/project';
import { write } from '../harness/scaffolding';

const manual = readPage('docs/your-app.md');
const blocks = (heading: string, language: string) => codeBlocks(section(manual, heading), language);

const home = (api: string) => `<header></header><script type="module">
  const response = await fetch('${api}/api/me', { headers: { authorization: 'Bearer ' + (localStorage.token ?? '') } });
  if (response.ok) document.querySelector('header').textContent = 'Signed in as ' + (await response.json()).username;
</script>`;
const LOGIN = `<form method="post"><label>Username <input name="username"></label><input type="hidden" name="csrf" value="before">
  <label>Password <input name="password"></label><button>Sign in</button></form>`;

/** The manual's Base32 secret is the key of RFC 6238's test vectors. The step before this one counts too. */
function validCodes() {
  return [0, 1].map((age) => {
    const counter = (Math.floor(Date.now() / 30_000) - age).toString(16).padStart(16, '0');
    const hex = createHmac('sha1', '12345678901234567890').update(counter, 'hex').digest('hex');
    const start = 2 * parseInt(hex.slice(-1), 16);
    return `00000${parseInt(hex.slice(start, start + 8), 16) % 2 ** 31}`.slice(-6);
  });
}

/** An application with the recipes' paths and labels, and what this one needs. A session is simply the username. */
function standIn(recipe: string, answered: string[], api = '') {
  const [needsCode, needsCsrf, byEmail] = [/one-time/, /CSRF/, /e-mail/].map((word) => word.test(recipe));
  const passwords = { tester1: 'first-password', tester2: 'second-password', 'tester1@shop.example': 'first-password' };
  const app = new Hono();
  const usedCodes = new Set<string>();
  let isSignedOut = false;
  app.use(cors(), async (c, next) => {
    await next();
    answered.push(`${c.req.method} ${c.req.path} ${c.res.status}`);
  });
  app.get('/', (c) => c.html(home(api)));
  app.get('/login', (c) => c.html(LOGIN));
  if (api) return app;

  app.on('POST', ['/login', '/api/login', '/api/token'], async (c) => {
    const isForm = c.req.path === '/login';
    const sent = (await (isForm ? c.req.parseBody() : c.req.json())) as Record<string, string>;
    const username = byEmail ? sent.email : sent.username;
    if (!sent.password || passwords[username] !== sent.password) return c.body(null, 401);
    if (needsCode && (!validCodes().includes(sent.code) || usedCodes.has(sent.code))) return c.body(null, 401);
    if (needsCsrf && sent.csrf !== 'before') return c.body(null, 403);
    usedCodes.add(sent.code);
    isSignedOut = false;
    if (c.req.path === '/api/token') return c.json({ token: username });
    setCookie(c, 'session', username);
    if (needsCsrf) setCookie(c, 'csrftoken', 'after');
    return isForm ? c.redirect('/') : c.body(null, 204);
  });
  app.on('POST', ['/api/setup', '/api/users'], async (c) => {
    const { username, password } = await c.req.json();
    if (username in passwords) return c.body(null, 409);
    passwords[username] = password;
    return c.body(null, 201);
  });
  app.delete('/api/users/:name', (c) => c.body(null, delete passwords[c.req.param('name')] ? 204 : 404));
  app.post('/api/logout', (c) => ((isSignedOut = true), c.body(null, 204)));
  app.on(['GET', 'DELETE'], ['/api/me', '/api/basket'], (c) => {
    if (needsCsrf && c.req.method !== 'GET' && c.req.header('x-csrf-token') !== 'after') return c.body(null, 403);
    const username = getCookie(c, 'session') ?? c.req.header('authorization')?.split(' ')[1];
    return username && !isSignedOut ? c.json({ username, email: username }) : c.body(null, 401);
  });
  return app;
}

async function listen({ fetch }: Hono) {
  const server = serve({ fetch, hostname: '127.0.0.1', port: 0, overrideGlobalObjects: false });
  await once(server, 'listening');
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, close: () => server.close() };
}

/** It runs first. With a one-time code, the next test then needs a second sign-in within the code's 30 seconds. */
const API_SPEC = `// tests/parallel/api.spec.ts
import { expect, test } from '../../fixtures';
test('request is signed in', async ({ request, user }) => {
  expect(await (await request.get(process.env.API_URL + '/api/me')).json()).toMatchObject({ username: user.username });
  if (process.env.RECIPE === 'With a one-time code') await request.post('/api/logout');
});`;

const OWNER_HEADING = 'An owner that a seed creates';
const recipes = {
  'Through an API, by e-mail address': 'POST /api/login 204',
  'With a CSRF token': 'DELETE /api/basket 200',
  'With a bearer token, or an API on another origin': 'POST /api/token 200',
  [OWNER_HEADING]: 'POST /api/setup 201',
  'Through a form': 'POST /login 302',
  'With a one-time code': 'POST /api/login 204',
};

/** One project for all recipes, so that it is compiled once. RECIPE picks the adapter. */
function project() {
  const firstTest = codeBlocks(section(readPage('docs/writing-tests.md'), 'Writing tests'), 'ts');
  // The owner's section has no adapter of its own.
  const ownerAdapter = blocks('Through a form', 'ts')[0].replace("['user']", "['owner']");
  const adapterOf = (heading: string) => (heading === OWNER_HEADING ? ownerAdapter : blocks(heading, 'ts')[0]);
  const globalSetup = /`(globalSetup: .*?)`/.exec(section(manual, OWNER_HEADING))[1];
  const overlay = write(scratchFolder('recipe'), {
    ...byPath([...firstTest, ...blocks(OWNER_HEADING, 'ts'), API_SPEC]),
    ...Object.fromEntries(Object.keys(recipes).map((heading) => [`fixtures/${heading}.ts`, adapterOf(heading)])),
    'pages/header.ts': readPage('pages/header.ts'),
    'seeded.config.ts': `import config from './playwright.config';\nexport default { ...config, ${globalSetup} };`,
    'fixtures/app.ts': 'export const { app } = await import(`./${process.env.RECIPE}.ts`);',
  });
  return assemble('recipe', overlay);
}

for (const [heading, exchange] of Object.entries(recipes)) {
  test(`the recipe "${heading}" signs in the manual's first test`, { tag: '@full' }, async () => {
    const [ACCOUNTS] = [...blocks(heading, 'csv'), 'username,password\ntester1,first-password'];
    const answered: string[] = [];
    const api = await listen(standIn(heading, answered));
    // The pages' own origin then has no API.
    const pages = heading.includes('another origin') ? await listen(standIn(heading, answered, api.url)) : api;

    const config = heading === OWNER_HEADING ? ['--config=seeded.config.ts'] : [];
    const { code, output, tests } = await playwrightTest([...config, '--workers=1', '--retries=0'], {
      cwd: project(),
      env: { BASE_URL: pages.url, API_URL: api.url, ACCOUNTS, RECIPE: heading },
    }).finally(() => new Set([api, pages]).forEach(({ close }) => close()));

    expect(code, output).toBe(0);
    expect(tests).toHaveLength(2);
    expect(answered).toContain(exchange);
  });
}
