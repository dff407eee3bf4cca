// What the scan concludes about a shop and its tests that are only functions. scan.test.ts has real suites.
import { readFileSync } from 'node:fs';
import { expect, test } from '@playwright/test';
import { simulateScan } from '../harness/simulated-scan';

function openShop() {
  const seeded = () => ({ currency: 'USD', isOpen: true, tax: 20, items: 1, language: 'en', coupons: [], list: [] });
  let shop = seeded();
  // A reset leaves this, so one test fails on every third run, whatever else happens.
  let stockChecks = 0;
  const change = (fields, reply = { ok: true }) => (Object.assign(shop, fields), reply);
  const routes = {
    'PUT settings': (body) => change(body, body),
    'GET price': () => ({ amount: 10, currency: shop.currency }),
    // Writes by GET, and a read by POST.
    'GET door/down': () => change({ isOpen: false }),
    'GET door/up': () => change({ isOpen: true }),
    'POST orders': () => (shop.isOpen ? { ordered: true } : 503),
    'POST graphql': ({ variables }) => change({ tax: variables.rate }),
    'POST rpc': () => ({ result: 100 + shop.tax }),
    'POST items': () => ({ id: ++shop.items }),
    'DELETE items/2': () => ({ removed: shop.items-- }),
    'GET catalog': () => ({ size: shop.items }),
    'PUT locale': (body) => change(body, body),
    'GET greeting': () => ({ text: shop.language === 'en' ? 'Hello' : 'Hallo' }),
    'POST coupons': ({ code }) => ({ id: shop.coupons.push(code) }),
    'GET discount?code=SPRING': () => (shop.coupons.includes('SPRING') ? { percent: 10 } : 404),
    'GET stock': () => (++stockChecks % 3 === 0 ? 500 : { left: 7 }),
    'PUT list': ({ items }) => change({ list: items }),
    'GET list': () => ({ items: shop.list }),
    'GET help': () => ({ topics: ['returns'] }),
  };
  return { answer: (route, body) => routes[route](body), reset: () => (shop = seeded()) };
}

/** A test that makes one request, and checks the reply. */
const reads = (route, expected, body?) =>
  function* () {
    expect(yield [route, body]).toMatchObject(expected);
  };
/** A test that makes these requests, and passes whatever they answer. */
const sends = (...requests) =>
  function* () {
    for (const request of requests) yield request;
  };
const setTax = (rate) => ['POST graphql', { query: 'mutation { setTax }', variables: { rate } }];
const addsItem = (name) => sends(['POST items', { name }], ['DELETE items/2']);
const translatesTo = (language) => sends(['PUT locale', { language }]);

const SHOP = {
  'shows dollars': reads('GET price', { currency: 'USD' }),
  'takes an order': reads('POST orders', { ordered: true }, { product: 1 }),
  'adds tax to the total': reads('POST rpc', { result: 120 }, { method: 'getTotal' }),
  'has one item': reads('GET catalog', { size: 1 }),
  'greets in English': reads('GET greeting', { text: 'Hello' }),
  'switches the currency': sends(['PUT settings', { currency: 'EUR' }], ['PUT settings', { currency: 'USD' }]),
  'closes the shop': sends(['GET door/down'], ['GET door/up']),
  'raises the tax': sends(setTax(25), setTax(20)),
  'adds an item': addsItem('teapot'),
  'creates a coupon': sends(['POST coupons', { code: 'SPRING' }]),
  'reads the help': reads('GET help', { topics: ['returns'] }),
  'applies the coupon': reads('GET discount?code=SPRING', { percent: 10 }),
  'is in stock': reads('GET stock', { left: 7 }),
  'translates the shop': translatesTo('de'),
};
const only = (pattern) => Object.fromEntries(Object.entries(SHOP).filter(([title]) => pattern.test(title)));

test('finds each kind of coupling and no other, and locks only the clashes', async () => {
  const options = { canReset: true, fix: true };
  const { code, output, summary, findings, spec } = await simulateScan(SHOP, openShop(), options);

  expect(summary, output).toEqual([
    'broken-by: greets in English ← translates the shop',
    'clash: adds tax to the total ← raises the tax',
    'clash: has one item ← adds an item',
    'clash: shows dollars ← switches the currency',
    'clash: takes an order ← closes the shop',
    'flaky: is in stock',
    'needs: applies the coupon ← creates a coupon',
  ]);
  expect(code).toBe(1);
  expect(findings.map(({ shared }) => shared)).toEqual(
    expect.arrayContaining([
      'GET /api/door/down changed what POST /api/orders returned (status 503)',
      'POST /api/graphql (setTax) changed what POST /api/rpc (getTotal) returned (result)',
    ]),
  );
  expect(output).toContain('Left to you:\n  What no lock can fix: problem 5, 6, 7.');
  expect(readFileSync(spec, 'utf8').match(/lock: '[\w-]+'/g)).toHaveLength(8);
});

test('without a reset, data that an experiment has left is blamed on no test', async () => {
  const tests = only(/greets|translates|coupon|dollars|the currency/);
  const { output, summary, findings, limits } = await simulateScan(tests, openShop());

  expect(summary, output).toEqual(['clash: shows dollars ← switches the currency', 'unexplained: greets in English']);
  expect(limits[0].text).toContain('"needs" and "broken-by" cannot be decided');
  expect(findings[1].fix).toContain('data that earlier runs left');
});

test('a second culprit does not hide behind the first', async () => {
  const tests = {
    ...only(/has one item|greets/),
    'adds a teapot': addsItem('teapot'),
    'adds a mug': addsItem('mug'),
    'translates to de': translatesTo('de'),
    'translates to nl': translatesTo('nl'),
  };
  const { output, summary } = await simulateScan(tests, openShop(), { canReset: true });

  expect(summary, output).toEqual([
    'broken-by: greets in English ← translates to de',
    'broken-by: greets in English ← translates to nl',
    'clash: has one item ← adds a mug',
    'clash: has one item ← adds a teapot',
  ]);
  expect(output).toContain('Give each of these 3 tests');
});

test('a writer that disturbs many is one problem, and becomes exclusive', async () => {
  const orders = [1, 2, 3, 4, 5, 6, 7, 8].map((product) => [
    `orders product ${product}`,
    function* () {
      yield ['GET help'];
      yield* reads('POST orders', { ordered: true }, { product })();
    },
  ]);
  const tests = { ...Object.fromEntries(orders), ...only(/closes/) };
  const { output, findings, spec } = await simulateScan(tests, openShop(), { fix: true });

  expect(
    findings.map(({ others, lock }) => [others[0].title, lock]),
    output,
  ).toEqual(Array(8).fill(['closes the shop', '-exclusive-']));
  expect(output).toContain('1. clash: 8 tests fail while this one is running');
  expect(readFileSync(spec, 'utf8').match(/.*lock.*/g)).toEqual([
    "test('closes the shop', { lock: '-exclusive-' }, () => {});",
  ]);
});

test('a second write is not taken for an undo', async () => {
  const tests = {
    *'saves a list twice'() {
      yield ['PUT list', { items: ['milk'] }];
      yield ['PUT list', { items: ['milk', 'eggs'] }];
      expect(yield ['GET list']).toEqual({ items: ['milk', 'eggs'] });
    },
    'saves a list once': sends(['PUT list', { items: ['tea'] }]),
  };
  const { output, summary } = await simulateScan(tests, openShop());
  expect(summary, output).toEqual(['clash: saves a list twice ← saves a list once']);
});

test('a notice that is pushed to listening tests is a clash with each', async () => {
  let notices = 0;
  const answer = (route) => {
    if (route === 'POST notices') notices++;
    return {};
  };
  const listensTo = (name) =>
    function* () {
      const before = notices;
      yield [`LISTEN ${name}`];
      expect(notices).toBe(before);
    };
  const tests = {
    'listens to events': listensTo('events'),
    'listens to a socket': listensTo('socket'),
    'pushes a notice': sends(['POST notices', { text: 'Closing soon' }]),
  };
  const { output, summary } = await simulateScan(tests, { answer, reset: () => {} });

  expect(summary, output).toEqual([
    'clash: listens to a socket ← pushes a notice',
    'clash: listens to events ← pushes a notice',
  ]);
});
