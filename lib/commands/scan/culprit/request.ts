import path from 'node:path';
import { parseArguments } from '../../arguments';
import { shellWord } from '../../shell-word';
import { COMMON_OPTIONS, COMMON_USAGE, readCommonOptions } from '../options';
import type { SuiteTest } from '../suite';
import { nameOf } from '../wording';

const USAGE = `Usage: npx --no-install playwright-lanes culprit FILE:LINE [OPTIONS]
  --shuffle SEED    repeats the order of a shuffled run, which prints its seed
  --workers N       is the number of workers for its parallel runs: 2 or more, and 4 by default
  --pick N          chooses between tests that start on the same line
${COMMON_USAGE}`;

export type Request = ReturnType<typeof readRequest>;

export function readRequest(args: string[]) {
  const options = { ...COMMON_OPTIONS, shuffle: { type: 'string' }, pick: { type: 'string' } } as const;
  const { values, positionals } = parseArguments(USAGE, { args, options, allowPositionals: true });
  const [, file, line] = /^(.+?):(\d+)(?::\d+)?$/.exec(positionals[0] ?? '') ?? [];
  if (!file || positionals.length > 1) throw new Error(`Pass one test, such as tests/search.spec.ts:12.\n${USAGE}`);
  const { shuffle, pick } = values;
  if (shuffle !== undefined && shellWord(shuffle) !== shuffle)
    throw new Error('--shuffle takes the seed that the run printed.');
  return { ...readCommonOptions(values), file, line: Number(line), shuffle, pick };
}

/** FILE starts at the folder that the user typed in, or else is the end of a path, as reports print it. */
export function findTest(tests: SuiteTest[], { file, line, pick }: Request): SuiteTest {
  const exact = tests.filter((test) => test.file === path.resolve(process.env.INIT_CWD ?? '.', file));
  const inFile = exact.length > 0 ? exact : tests.filter((test) => test.file.endsWith(path.sep + path.normalize(file)));
  if (inFile.length === 0) throw new Error(`The suite has no tests in ${file}. Check the path, and any --project.`);
  const matches = inFile.filter((test) => test.line === line).sort((a, b) => nameOf(a).localeCompare(nameOf(b)));
  if (matches.length === 0) {
    throw new Error([`No test starts at ${file}:${line}. Pass one of these:`, ...inFile.map(nameOf)].join('\n  '));
  }
  const picked = matches.length === 1 ? matches[0] : matches[Number(pick) - 1];
  if (picked) return picked;
  const choices = matches.map((test, index) => `--pick ${index + 1}  ${nameOf(test)}`);
  throw new Error([`${matches.length} tests start at ${file}:${line}. Add one of:`, ...choices].join('\n  '));
}
