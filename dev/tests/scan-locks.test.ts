// --fix, on the ways in which people write specs.
import { expect, test } from '@playwright/test';
import { chooseLocks } from '../../lib/commands/scan/fix/locks';
import { planLocks } from '../../lib/commands/scan/fix/plan-locks';
import { Suite } from '../../lib/commands/scan/suite';

/** `^` marks where Playwright places the call, which has one test for each of the groups. The first gets the locks. */
function fixed(
  marked: string,
  { names = ['a'], groups = ['g'], name: file = 'a.spec.ts', encoding = 'utf8', listed = true } = {},
) {
  const specs = new Map([[file, Buffer.from(marked.replace('^', ''), encoding)]]);
  const lines = marked
    .slice(0, marked.indexOf('^'))
    .replace(/^\uFEFF/, '')
    .split('\n');
  const place = { file, line: lines.length, column: lines.at(-1).length + 1, project: '' };
  const tests = groups.map((group, index) => ({ ...place, id: `t${index}`, unit: `u${index}`, group }));
  const locks = names.map((name) => ({ name, tests: tests.slice(0, 1) }));
  const { edits, texts } = planLocks(locks, new Suite(listed ? tests : [], 'group'), specs);
  const [{ reason }] = edits;
  if (reason) expect(texts.size).toBe(0);
  return reason ?? texts.get(file);
}

test('a lock goes where the details are, in the style of the file', () => {
  const cases = {
    "^test('x', () => {});": "test('x', { lock: 'a' }, () => {});",
    '^test("x", function () {});': 'test("x", { lock: "a" }, function () {});',
    'import "y";\n^it(`x ${1}`, body);': 'import "y";\nit(`x ${1}`, { lock: "a" }, body);',
    "^test('x', {}, body);": "test('x', { lock: 'a' }, body);",
    "^test('x', { tag: '@t' }, body);": "test('x', { tag: '@t', lock: 'a' }, body);",
    "^test('x', { lock: 'b' }, body);": "test('x', { lock: ['b', 'a'] }, body);",
    "^test('x', { 'lock': ['b',] }, body);": "test('x', { 'lock': ['b', 'a',] }, body);",
    "test.^fail('x', step(body, 1));": "test.fail('x', { lock: 'a' }, step(body, 1));",
    "test('y', body); ^test('x', body);": "test('y', body); test('x', { lock: 'a' }, body);",
    "test.describe('d', () => ^test('x', body));": "test.describe('d', () => test('x', { lock: 'a' }, body));",
    "\uFEFF/* 🛒 */ ^test('é, (', body);": "\uFEFF/* 🛒 */ test('é, (', { lock: 'a' }, body);",
    "^test(\r\n\t'x',\r\n\tbody,\r\n);\r\n": "test(\r\n\t'x',\r\n\t{ lock: 'a' },\r\n\tbody,\r\n);\r\n",
    "^test('x', {\n  tag: '@t', // why\n}, body);": "test('x', {\n  tag: '@t', // why\n  lock: 'a',\n}, body);",
    "^test('x', async () => <T>one satisfies U);": "test('x', { lock: 'a' }, async () => <T>one satisfies U);",
    "class A { accessor b = 1; @c static accessor #d; }\n^test('x', body);":
      "class A { accessor b = 1; @c static accessor #d; }\ntest('x', { lock: 'a' }, body);",
    "import a from './a.json' assert { type: 'json' };\n^test('x', body);":
      "import a from './a.json' assert { type: 'json' };\ntest('x', { lock: 'a' }, body);",
    "import a from './a.json' with { type: 'json' };\n^test('x', body);":
      "import a from './a.json' with { type: 'json' };\ntest('x', { lock: 'a' }, body);",
    "export @a class B {}\nawait using c = d();\n^test('x', body);":
      "export @a class B {}\nawait using c = d();\ntest('x', { lock: 'a' }, body);",
    "^test('x', (async () => {}));": "test('x', { lock: 'a' }, (async () => {}));",
  };
  for (const [before, after] of Object.entries(cases)) expect.soft(fixed(before)).toBe(after);
  expect(fixed("^test('x', () => <p />);", { name: 'a.spec.jsx' })).toBe("test('x', { lock: 'a' }, () => <p />);");
  expect(fixed("^test('x', body);", { names: ['a', 'b'] })).toBe("test('x', { lock: ['a', 'b'] }, body);");
  expect(fixed("^test('x', body);", { names: ['a', '-exclusive-'] })).toBe("test('x', { lock: '-exclusive-' }, body);");
  expect(fixed('^test(row, body);', { groups: ['g', 'g'] })).toBe("test(row, { lock: 'a' }, body);");
});

test('what cannot be edited safely is left as it is, with the reason', () => {
  expect(fixed("^test('x', details, body);")).toContain('details are not written out');
  expect(fixed("^test('x', { ...details }, body);")).toContain('details are not written out');
  expect(fixed("^test('x', { lock }, body);")).toContain('lock is not written out');
  expect(fixed('^test(...row, body);')).toContain('not a plain call');
  expect(fixed("^  await request.get('/a', { params });")).toContain('not a plain call');
  expect(fixed("^test('x', body);", { listed: false })).toContain('renamed or moved during the scan');
  expect(fixed("^test('x', body); }")).toContain('could not be parsed');
  expect(fixed("^test('é', body);", { encoding: 'latin1' })).toContain('not UTF-8');
  expect(fixed('^test(row, body);', { groups: ['g', 'h', 'i'] })).toContain('one of 3 rows of a table');
});

test('two locks on one address are told apart by the field that changed, and not by an error', () => {
  const clash = (...changes) => ({
    kind: 'clash',
    others: [{ group: 'writer' }],
    victims: [{ group: 'reader' }],
    findings: changes.map((fields) => ({ shared: { write: { name: 'PATCH /api/v1/site' }, change: { fields } } })),
  });
  const refused = ['HTTP status', 'message'];
  const problems = [clash(['title']), clash(refused, ['settings.allowSignup']), clash(refused)];
  const locks = chooseLocks(problems, 4, () => 1000);
  expect([...locks.values()].map(({ name }) => name)).toEqual(['site', 'site-allow-signup', 'site-2']);
});
