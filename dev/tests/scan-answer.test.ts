// The scan's first answer and its wording, with recordings that are only data.
import { expect, test } from '@playwright/test';
import { Recording } from '../../lib/commands/scan/evidence/recording';
import { firstAnswer } from '../../lib/commands/scan/first-answer';
import { Investigation } from '../../lib/commands/scan/investigation';
import { Lab } from '../../lib/commands/scan/lab';
import { describeReply, describeRequest } from '../../lib/commands/scan/probe/exchange';
import { commandFor } from '../../lib/commands/scan/reproduce';
import { firstLineOf } from '../../lib/commands/scan/runs/outcome';
import { Suite } from '../../lib/commands/scan/suite';

/** Twelve tests in three files, all signed in to one account. `sends` gives the requests of the nth. */
function investigationOf(sends: (n: number) => string[], { locks = [], isPerWorker = false } = {}) {
  const tests = [...Array(12).keys()].map((n) => {
    const ids = { id: `t${n}`, unit: `u${n}`, group: `g${n}` };
    return { ...ids, file: `${n % 3}.spec.ts`, line: n, titles: [`test ${n}`], locks, phase: 0, dependencies: [] };
  });
  const outcomes = tests.map(({ id }, n) => {
    const requests = sends(n).map((line) => describeRequest({ method: line.split(' ')[0], url: line.split(' ')[1] }));
    const exchanges = requests.map((request) => ({ ...request, accounts: ['ana'] }));
    return { test: id, status: 'passed', usernames: [], exchanges, blindSpots: [] };
  });
  const investigation = new Investigation(new Lab(new Suite(tests, 'group'), {}, { workers: 4, isPerWorker }), false);
  investigation.recording = new Recording(outcomes);
  return investigation;
}

function remedy(failures: number, sends: (n: number) => string[], { isOver = true, ...more } = {}) {
  const failed = [...Array(failures).keys()].map((n) => `t${n}`);
  return firstAnswer(investigationOf(sends, more), failed, isOver).split('Remedy: ')[1];
}

test('the first answer names the remedy that fits', () => {
  const [shops, renames] = [() => ['POST /login', 'PUT /shop'], () => ['POST /login', 'PUT /profile']];
  const restores = () => ['GET /_e2e/restore-snapshot'];

  expect(remedy(0, restores)).toMatch(/^a server for each worker.*with GET \/_e2e\/restore-snapshot/);
  expect(remedy(1, (n) => (n < 3 ? ['POST /db/truncate'] : []))).toMatch(/^a server for each worker/);
  expect(remedy(4, shops)).toMatch(/^a server for each worker.*take turns/);
  expect(remedy(9, renames)).toMatch(/^a user for each worker/);
  expect(remedy(2, shops)).toMatch(/^probably a few locks/);
  expect(remedy(1, () => ['POST /password/reset'])).not.toMatch(/^a server/);
  expect(remedy(1, (n) => (n === 0 ? ['POST /trash/restore'] : []))).toMatch(/^probably a few locks/);
  expect(remedy(1, () => ['POST /seed'])).toMatch(/^probably a few locks/);
  expect(remedy(0, shops)).toMatch(/^nothing, as it seems to be parallel already/);
  expect(remedy(0, shops, { isOver: false })).toMatch(/^not known yet/);
  expect(remedy(0, shops, { locks: ['site'] })).toMatch(/^not known, as no two tests can run side by side/);
  expect(remedy(4, restores, { isPerWorker: true })).toMatch(/^each worker has a server already/);
});

test('a 429 that a test also gets when it passes is no rate limit, and a set-up may skip work that is done', () => {
  const { lab } = investigationOf(() => []);
  const [limiter, setUp] = lab.suite.tests;
  Object.assign(setUp, { project: 'setup' });
  Object.assign(limiter, { dependencies: ['setup'] });
  const remember = (test, outcome) => lab.remember({ tests: [test], outcomes: [outcome], setUp: [], errors: [] }, '');
  for (const status of ['passed', 'failed']) remember(limiter, { status, refused: 'POST /login' });
  remember(setUp, { status: 'passed' });
  remember(setUp, { status: 'skipped', skip: 'blind' });
  expect(lab.failures).toMatchObject([{ test: limiter, outcome: { refused: undefined } }]);

  expect(remember({ id: 'never reached' }, { status: 'failed' }).outcomes).toEqual([]);
  expect(lab.failures).toHaveLength(2);
});

test('an error is shown without what may be a secret', () => {
  const cases = {
    'Error: expect(received).toBe(expected)\n\nReceived: "Hunter-Two"': 'Error: expect(received).toBe(expected)',
    'page.goto: net::ERR_FAILED at http://ana:pw@shop/in?code=abc':
      'page.goto: net::ERR_FAILED at http://***@shop/in***',
    'Refused {"password": "Hunter Two"}': 'Refused {"password":***',
    'Error: Command failed: mysql -uroot -pHunter': 'Error: Command failed: mysql ***',
    'No session for Bearer abc.def': 'No session for Bearer ***',
    'No link /reset/9f8e7d6c5b4a39281706': 'No link /reset/***',
  };
  for (const [message, shown] of Object.entries(cases)) expect(firstLineOf(message)).toBe(shown);
});

test('a large reply is not looked into', () => {
  expect(describeReply(200, Buffer.alloc(2e6, 'a,b\n'))).toEqual(['HTTP status=200', 'size=large']);
});

test("a command quotes what a shell would change, and uses Yarn under Yarn's PnP", () => {
  const command = () =>
    commandFor(undefined, investigationOf(() => []).lab, { config: 'a b.ts', filters: ['--project=$x'] });
  expect(command()).toMatch(/^npx playwright test .* '--config=a b.ts' '--project=\$x'$/);
  process.versions.pnp = '3';
  try {
    expect(command()).toMatch(/^yarn playwright test /);
  } finally {
    delete process.versions.pnp;
  }
});
