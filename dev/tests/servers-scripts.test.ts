// What a run and the scaffolder find in the scripts that start a server.
import { expect, test } from '@playwright/test';
import { serverSteps } from '../../lib/commands/scaffold/server-steps';
import { wrapConfig } from '../../lib/commands/scaffold/wrap-config';
import { startRisksOf } from '../../lib/servers/start-risks';
import { scriptsOf } from '../../lib/servers/start-scripts';
import { scratchFolder } from '../harness/processes';
import { write } from '../harness/scaffolding';

const WORKSPACES = {
  'package.json': {
    scripts: {
      predev: 'lsof -ti:3141 | xargs kill -9 || true',
      dev: 'concurrently --kill-others "npm run dev -w server" "npm run dev -w client"',
      next: 'next dev',
      start: 'next start',
      web: 'vite',
      again: 'npm run again || npm run again',
      fixed: 'cross-env DB_PATH=test.db PORT=${PORT:-3000} node server.js',
    },
  },
  'server/package.json': { scripts: { dev: 'tsx watch index.ts' } },
  'client/package.json': { scripts: { dev: 'vite' } },
  'packages/admin/package.json': { name: '@shop/admin', scripts: { dev: 'astro dev' } },
  'broken/package.json': '{',
  apps: 'a file',
};

test('a command is followed into the scripts that it runs', () => {
  const folder = write(scratchFolder('scripts'), WORKSPACES);
  const ran = (command) => scriptsOf(command, folder).map(({ text }) => text.split(' ')[0]);
  for (const [command, programs] of [
    ['npm run dev', 'lsof concurrently tsx vite'],
    ['npm run --silent dev --workspace=client -- -w server', 'vite'],
    ['cd server && A=1 npm run dev', 'tsx'],
    ['npm --prefix client run dev', 'vite'],
    ['pnpm --filter @shop/admin dev', 'astro'],
    ['yarn workspace @shop/admin dev', 'astro'],
    ['concurrently npm:next "bun start"', 'next next'],
    ['npm run again', 'npm'],
    ['npm run dev -w nowhere', ''],
    ['cd broken && npm start', ''],
  ])
    expect(ran(command).slice(1).join(' '), command).toBe(programs);
});

test('what several servers cannot all do is named', () => {
  const folder = write(scratchFolder('risks'), WORKSPACES);
  const risksOf = (entry, env = {}) => {
    const server = {
      folder: '/data/0',
      id: 'lanes_0',
      env: { PORT: '20001', DB_PATH: '/data/0/a.db', MODE: 'a', ...env },
    };
    const processes = [typeof entry === 'string' ? { command: entry } : entry];
    return startRisksOf({ server, processes, ports: [20001, 20002] }, folder).join('\n');
  };
  for (const [entry, risk] of [
    ['npm run next', /^The servers run Next\.js/],
    ['pnpm web', /^The servers run Vite/],
    ['npx vite --port 1', /^The servers run Vite/],
    ['npm run dev', /^The script "predev" kills other processes.*\nThe servers run Vite/],
    ['npx kill-port 3000 && node a', /^The command kills/],
    ['kill -9 $(lsof -ti:3000); node a', /^The command kills/],
    ['npm run fixed', /^The script "fixed" sets DB_PATH too[^\n]*$/],
    ['PORT=3000 node a', /^The command sets PORT too/],
    [{ command: 'node a', env: { PORT: 3000 } }, /^The "env" of webServer sets PORT too/],
  ])
    expect(risksOf(entry)).toMatch(risk);
  for (const entry of [
    'npm start',
    'vite preview --port 1',
    'vitest',
    'MODE=b PORT=20002 DB_PATH="/data/0/b c.db" node a',
    'docker run -e PORT=3000 shop',
    'npx kill-port 20001 && node a',
    'npx kill-port $PORT && node a',
    "trap 'kill 0' EXIT; concurrently --kill-others a b",
    { command: 'node a', env: { PORT: '20002' } },
  ])
    expect(risksOf(entry)).toBe('');
  expect(risksOf('npm run next', { NEXT_DIST_DIR: 'a' })).toBe('');
});

function stepsFor(webServer, files = {}, property = `webServer: ${JSON.stringify(webServer)}`) {
  const config = `export default { use: { baseURL: 'http://localhost:5173' }, ${property} };`;
  const folder = write(scratchFolder('steps'), { ...WORKSPACES, ...files, 'c.js': config });
  const wrapped = wrapConfig(folder, 'c.js');
  write(folder, { 'c.js': wrapped.text });
  return serverSteps(folder, 'c.js', wrapped, 'servers.md').join('\n');
}

test("the scaffolder names a project's second port, its data file, and a script that kills", () => {
  const steps = stepsFor(
    { command: 'DB_PATH=data/e2e.db npm run dev' },
    {
      'client/vite.config.ts':
        "export default { server: { port: 5173,\nproxy: { '/api': 'http://localhost:3141' } } };",
      'server/index.ts': "const PORT = 3141;\n// http://localhost:9\nconnect('postgres://localhost:5432');",
    },
  );
  expect(steps).toContain('DB_PATH: `${folder}/e2e.db`\n    The command sets DB_PATH for all servers');
  expect(steps).toContain('The script "predev" kills');
  expect(steps).toMatch(/old port.*\n {2}client\/vite.config.ts:1 {2}5173\nVite does not read PORT/);
  expect(steps).toMatch(
    /another port.*\n.*\n {2}client\/vite.config.ts:2 {2}3141\n {2}server\/index.ts:1 {2}3141\nThe servers run Vite/,
  );
});

test("the scaffolder suggests a value of each server's own, and repeats no password", () => {
  const steps = stepsFor({
    command: 'node a',
    env: {
      DATABASE_URL: 'postgres://me:zq9hidden@db/shop',
      APP_DB_URL: 'file:./dev.db',
      DATA_DIR: './.data',
      DB_PASSWORD: 'zq9.hidden',
    },
  });
  expect(steps).toContain('DATABASE_URL, with id as the name of the database');
  expect(steps).toContain('APP_DB_URL: `file:${folder}/dev.db`');
  expect(steps).toContain('DATA_DIR: folder\n');
  expect(steps).not.toMatch(/hidden|another port|Vite/);
});

test('the scaffolder says that there was no webServer only if there was none', () => {
  expect(stepsFor(undefined, {}, '')).toContain('The config had no webServer');
  expect(stepsFor(undefined, {}, 'webServer: makeServers()')).not.toContain('The config had no webServer');
});
