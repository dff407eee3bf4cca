// Shops whose tests are coupled. Each name after /api/ is a shop of its own. The pages are on one origin and the API
// on another, which has HTTPS if there is a certificate.
import { createHash, randomUUID } from 'node:crypto';
import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';

const newShop = (name) => ({
  name,
  currency: 'USD',
  isOpen: true,
  tax: 20,
  items: ['kettle'],
  banner: '',
  coupons: [],
  imported: 0,
  locale: 'en',
  comments: [],
  names: {},
  list: [],
  signIns: 0,
  opensAt: 0,
});
let shops = {};
let sessions = new Map();
/** By shop. A reset leaves it, so one test fails on every third run, whatever else happens. */
const stockChecks = {};

/** What each open page is told by. */
const listeners = new Set();

const routes = {
  'PUT settings': (shop, body) => Object.assign(shop, body) && body,
  'GET price': (shop) => ({ amount: 10, currency: shop.currency }),
  // Writes by GET, and a read by POST.
  'GET door/down': (shop) => ((shop.isOpen = false), { ok: true }),
  'GET door/up': (shop) => ((shop.isOpen = true), { ok: true }),
  'POST orders': (shop) => (shop.isOpen && Date.now() >= shop.opensAt ? { order: randomUUID() } : 503),
  'POST graphql': (shop, { variables }) => ((shop.tax = variables.rate), { data: { setTax: true } }),
  'POST rpc': (shop) => ({ result: 100 + shop.tax }),
  'POST items': (shop, { name }) => ({ id: shop.items.push(name) }),
  'DELETE items': (shop) => ({ removed: shop.items.pop() }),
  'GET catalog': (shop) => ({ size: shop.items.length }),
  'PUT banner': (shop, body) => ((shop.banner = body.text), body),
  'GET home': (shop) => ({ notice: shop.banner }),
  'POST coupons': (shop, { code }) => ({ id: shop.coupons.push(code) }),
  'GET discount': (shop, _, query) => (shop.coupons.includes(query.get('code')) ? { percent: 10 } : 404),
  'POST import': (shop) => ({ job: ++shop.imported }),
  'GET ledger': (shop) => ({ rows: shop.imported * 5 }),
  'PUT locale': (shop, body) => ((shop.locale = body.language), body),
  'GET greeting': (shop) => ({ text: shop.locale === 'en' ? 'Hello' : 'Hallo' }),
  'GET stock': ({ name }) => ((stockChecks[name] = (stockChecks[name] ?? 0) + 1) % 3 === 0 ? 500 : { left: 7 }),
  'POST analytics': () => ({ ok: true }),
  'POST comments': (shop, body) => ({ id: shop.comments.push(body.text) }),
  'GET comments': (shop) => ({ comments: shop.comments }),
  'GET products': () => ({ name: 'kettle' }),
  'GET help': () => ({ topics: ['returns'] }),
  'PUT list': (shop, body) => ((shop.list = body.items), { saved: true }),
  'GET list': (shop) => ({ items: shop.list }),
  'POST recess': (shop) => ((shop.opensAt = Date.now() + 4000), { ok: true }),
  'POST notices': (_, body) => (listeners.forEach((tell) => tell(body.text)), { ok: true }),
  'POST db/restore': (shop) => (Object.assign(shop, newShop(shop.name)), { ok: true }),
  'POST vouchers': (shop) => (shop.voucher ? 409 : (shop.voucher = { number: 7 })),
  'DELETE vouchers': (shop) => ({ removed: delete shop.voucher }),
  'PUT letter': (shop, body) => ((shop.letter = body), {}),
  'POST outbox': (shop) => (shop.letter ? {} : 404),
  'POST clearance': (shop) => ((shop.isCleared = true), {}),
  'GET invoices': (shop) => (shop.isCleared ? {} : { first: 'March' }),
  'POST login': (shop, { username }) => {
    if (++shop.signIns > Number(process.env.MOST_SIGN_INS)) return 429;
    const token = randomUUID();
    sessions.set(token, username);
    return { token };
  },
  'PUT profile': (shop, { name }, _, user) => (user ? { name: (shop.names[user] = name) } : 401),
  'GET profile': (shop, _, __, user) => ({ name: shop.names[user] }),
  'GET state': (shop) => shop,
};

async function api(request, response) {
  const { pathname, searchParams } = new URL(request.url, 'http://api');
  const [, , name, ...rest] = pathname.split('/');
  const cors = { 'access-control-allow-origin': '*', 'access-control-allow-methods': '*' };
  if (request.method === 'OPTIONS') return response.writeHead(204, cors).end();
  const route = routes[`${request.method} ${rest.filter((part) => !/\d/.test(part)).join('/')}`];
  const body = JSON.parse((await text(request)) || '{}');
  const user = sessions.get(request.headers.authorization);
  const reply = route ? route((shops[name] ??= newShop(name)), body, searchParams, user) : 404;
  appendFileSync('requests.log', `${request.method} ${pathname} ${body.currency ?? ''}\n`);
  response.writeHead(typeof reply === 'number' ? reply : 200, { ...cors, 'content-type': 'application/json' });
  response.end(JSON.stringify({ ...reply, servedAt: new Date().toISOString(), requestId: randomUUID() }));
}

/** It shows a notice that is pushed to it, and says when it has begun to listen. */
const LISTENING_PAGE = `<title></title><h1>Welcome</h1><script>
  const stream = location.search ? new WebSocket('ws://' + location.host + '/socket') : new EventSource('/events');
  stream.onmessage = ({ data }) => (document.querySelector('h1').textContent = data);
  stream.onopen = () => (document.title = 'Listening');</script>`;

function listenOn(connection, format) {
  const tell = (text) => connection.write(format(text));
  listeners.add(tell);
  connection.on('error', () => {}).on('close', () => listeners.delete(tell));
}

function upgrade(request, socket) {
  const key = `${request.headers['sec-websocket-key']}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`;
  const accept = `Sec-WebSocket-Accept: ${createHash('sha1').update(key).digest('base64')}`;
  socket.write(['HTTP/1.1 101 OK', 'Upgrade: websocket', 'Connection: Upgrade', accept, '\r\n'].join('\r\n'));
  listenOn(socket.resume(), (text) => Buffer.from([0x81, text.length, ...Buffer.from(text)]));
}

function pages(request, response) {
  const reply = (type) => response.writeHead(200, { 'content-type': type });
  if (request.url.startsWith('/listening')) return reply('text/html').end(LISTENING_PAGE);
  if (request.url === '/export') return reply('text/csv').end(Buffer.alloc(200e6, '17,kettle,USD\n'));
  if (request.url === '/endless') return reply('text/plain').write('first line\n');
  if (request.url === '/events') {
    reply('text/event-stream').flushHeaders();
    return listenOn(response, (text) => `data: ${text}\n\n`);
  }
  if (request.url === '/reset') [shops, sessions] = [{}, new Map()];
  if (request.url === '/logo') return response.writeHead(200, { 'cache-control': 'max-age=600' }).end(randomUUID());
  const home = `${apiUrl}/api${request.url.replace(/[^\w/]/g, '')}/home`;
  response.writeHead(200, { 'content-type': 'text/html' }).end(`<h1>Loading</h1><script>
    fetch('${home}').then((reply) => reply.json()).then(({ notice }) => {
      document.querySelector('h1').textContent = notice || 'Welcome';
    });</script>`);
}

async function listen(server, scheme, port = 0) {
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return `${scheme}://127.0.0.1:${server.address().port}`;
}

const apiUrl = existsSync('cert.pem')
  ? await listen(https.createServer({ key: readFileSync('key.pem'), cert: readFileSync('cert.pem') }, api), 'https')
  : await listen(http.createServer(api), 'http', process.env.API_PORT);
const shopUrl = await listen(http.createServer(pages).on('upgrade', upgrade), 'http', process.env.SHOP_PORT);
appendFileSync('requests.log', 'START\n');
console.log(`pages at ${shopUrl} and the API at ${apiUrl}`);
