// A site with one name and one owner, which keeps all its data in DATA_DIR. It writes what it does to SITE_JOURNAL.
import { randomUUID } from 'node:crypto';
import { appendFileSync, existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';

const { DATA_DIR, PORT, SITE_ID, SITE_JOURNAL, SITE_WITH = '' } = process.env;
const file = path.join(DATA_DIR ?? '', 'site.json');
const note = (what) =>
  appendFileSync(
    SITE_JOURNAL,
    `${JSON.stringify({ what, id: SITE_ID, pid: process.pid, port: PORT, folder: DATA_DIR })}\n`,
  );
const [command] = process.argv.slice(2);

if (command === 'build') note('build');
else if (command === 'seed') {
  note('seed');
  while (SITE_WITH.includes('gated seed') && !existsSync(path.join(DATA_DIR, 'go on'))) await sleep(20);
  if (SITE_ID) symlinkSync(`${file}.real`, file);
  writeFileSync(file, JSON.stringify({ name: 'seeded', sessions: {}, users: { owner: 'owner-password' } }));
} else if (command === 'api')
  createServer((_, response) => response.end(SITE_ID)).listen(process.env.API_PORT, '127.0.0.1');
else await serve();

async function serve() {
  note('start');
  console.log(`Connecting with ${process.env.DB_PASSWORD}`);
  if (SITE_WITH.includes('broken')) throw new Error('No such table');
  if (SITE_WITH.includes('slow')) await sleep(2500);
  process.on('SIGTERM', () => sleep(200).then(() => (note('shut down'), process.exit())));
  const data = JSON.parse(readFileSync(file, 'utf8'));
  if (SITE_WITH.includes('memory')) data.sessions = {};
  const server = createServer(async (request, response) => {
    const body = JSON.parse((await text(request)) || '{}');
    const user = data.sessions[request.headers.authorization ?? /sid=(.*)/.exec(request.headers.cookie)?.[1]];
    const routes = {
      '/': () => (response.setHeader('content-type', 'text/html'), `<h1>${data.name}</h1>`),
      '/id': () => SITE_ID,
      '/name': () => (data.name = body.name ?? data.name),
      '/me': () => user,
      '/say': () => (console.log(body.text), 'said'),
      '/exit': () => (console.log('Out of memory'), process.exit(3)),
      '/users': () => (data.users[body.username] = body.password),
      '/sign-in': () => {
        if (data.users[body.username] !== body.password) return undefined;
        const token = randomUUID();
        data.sessions[token] = body.username;
        response.setHeader('set-cookie', `sid=${token}; HttpOnly`);
        return token;
      },
    };
    const answer = routes[request.url]?.();
    writeFileSync(file, JSON.stringify(data));
    response.writeHead(answer === undefined ? 401 : 200).end(answer);
  });
  server.listen(SITE_WITH.includes('own port') ? 0 : PORT, '127.0.0.1', () =>
    console.log(`Listening on port ${server.address().port}`),
  );
}
