// The text of each spec once it has its locks. It writes nothing.
import { isUtf8 } from 'node:buffer';
import { applyEdits, type Edit as TextEdit } from '../../editing/edits';
import { Tree } from '../../editing/tree';
import { EXCLUSIVE, groupBy, type Suite, type SuiteTest, unique } from '../suite';
import { LeftToUser, lockEdits } from './add-lock';
import type { Lock } from './locks';

/** `reason` says why it was left to the user. */
export type Edit = { test: SuiteTest; locks: string[]; reason?: string };

const callOf = ({ file, line, column }: SuiteTest) => `${file}:${line}:${column}`;

/** `specs` has the bytes of each file, and `suite` has the places of the tests in those bytes. */
export function planLocks(locks: Lock[], suite: Suite, specs: Map<string, Buffer | undefined>) {
  const edits: Edit[] = [];
  const texts = new Map<string, string>();
  const wanted = locks.flatMap(({ name, tests }) =>
    tests.flatMap((scanned) => {
      const test = suite.testsOf(scanned.id).find(({ file }) => file === scanned.file);
      if (!test) edits.push({ test: scanned, locks: [name], reason: 'it was renamed or moved during the scan' });
      return test ? { name, test } : [];
    }),
  );
  for (const inFile of groupBy(wanted, ({ test }) => test.file)) {
    const { file } = inFile[0].test;
    const bytes = specs.get(file) ?? Buffer.alloc(0);
    const source = bytes.toString('utf8');
    const tree = Tree.parse(file, source);
    const insertions: TextEdit[] = [];
    for (const ofCall of groupBy(inFile, ({ test }) => callOf(test))) {
      const rows = unique(ofCall.map(({ test }) => test));
      const [test] = rows;
      const names = unique(ofCall.map(({ name }) => name));
      const edit: Edit = { test, locks: names.includes(EXCLUSIVE) ? [EXCLUSIVE] : names };
      try {
        if (!isUtf8(bytes)) throw new LeftToUser('the file is not UTF-8');
        if (!tree) throw new LeftToUser('the file could not be parsed');
        checkRows(rows, suite);
        insertions.push(...lockEdits(tree, test.line, test.column, edit.locks));
        edits.push(edit);
      } catch (error) {
        if (!(error instanceof LeftToUser)) throw error;
        edits.push(...rows.map((row) => ({ ...edit, test: row, reason: error.message })));
      }
    }
    if (insertions.length > 0) texts.set(file, applyEdits(source, insertions));
  }
  return { edits, texts };
}

/** A lock in a loop would hold up every row. Rows of an ordered file run one after another anyway. */
function checkRows(tests: SuiteTest[], suite: Suite): void {
  const rows = suite.tests.filter((row) => callOf(row) === callOf(tests[0]) && row.project === tests[0].project);
  if (rows.every((row) => tests.some(({ group }) => group === row.group))) return;
  throw new LeftToUser(`it is one of ${rows.length} rows of a table, and the others need no lock`);
}
