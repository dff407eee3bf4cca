// The findings, as text and as JSON.
import { writeFileSync } from '../../state/retrying-fs';
import { count } from '../../errors/wording';
import { remedy, sharedThing } from './advice';
import type { Finding } from './finding';
import type { Lock } from './fix/locks';
import type { Problem } from './problems';
import { groupBy, type SuiteTest, unique } from './suite';
import { fromRoot, nameOf } from './wording';

export type Report = { problems: Problem[]; locks: Map<Problem, Lock>; commandOf: (finding: Finding) => string };

export function reportText({ problems, locks, commandOf }: Report): string {
  const sections = problems.map((problem, index) => {
    const lines = [
      ...(problem.account === 'cause' ? accountLines(problem) : testLines(problem)),
      `Fix: ${remedy(problem, locks.get(problem))}`,
      ...(problem.kind === 'unexplained' ? [] : [`See it: ${commandOf(problem.findings[0])}`]),
    ];
    return [`${index + 1}. ${headingOf(problem)}`, ...lines].join('\n   ');
  });
  return sections.join('\n\n');
}

function headingOf({ kind, account, victims, others }: Problem): string {
  const fail = `${count(victims.length, 'test')} ${victims.length === 1 ? 'fails' : 'fail'}`;
  const [these, are, have] = others.length === 1 ? ['this one', 'is', 'has'] : ['these', 'are', 'have'];
  if (account === 'cause') return `clash: ${count(unique([...victims, ...others]).length, 'test')} share an account`;
  return {
    clash: `clash: ${fail} while ${these} ${are} running`,
    needs: `needs: ${fail} unless ${these} ${have} run before`,
    'broken-by': `broken-by: ${fail} after ${these} ${have} run`,
    flaky: `flaky: ${fail} now and then, whatever else runs`,
    failing: `failing: ${fail} in every order, and alone`,
    unexplained: `unexplained: ${count(victims.length, 'test')} failed, for no cause that was proved`,
  }[kind];
}

function testLines({ others, findings }: Problem): string[] {
  if (others.length === 0) return findings.flatMap(({ test, error }) => [...listOf([test]), `    ${error}`]);
  const alike = groupBy(findings, (finding) => sharedThing(finding) ?? '');
  const effects = alike.flatMap((group) => [
    `${sharedThing(group[0])?.replace(/\.$/, '')}, for:`,
    ...listOf(group.map(({ test }) => test)),
  ]);
  return [...listOf(others), ...effects];
}

function accountLines({ others, victims, findings }: Problem): string[] {
  return [...listOf([...victims, ...others]), ...unique(findings.flatMap((finding) => sharedThing(finding) ?? []))];
}

function listOf(tests: SuiteTest[]): string[] {
  return unique(tests).map((test) => `  ${nameOf(test)}`);
}

export function reportJson({ problems, locks, commandOf }: Report) {
  return problems.flatMap((problem, index) => {
    const isAccount = problem.account === 'cause';
    const lock = locks.get(problem);
    return (isAccount ? problem.findings.slice(0, 1) : problem.findings).map((finding) => {
      const everyone = unique([...problem.others, ...problem.victims]).filter((test) => test !== finding.test);
      return {
        kind: finding.kind,
        test: testJson(finding.test),
        others: (isAccount ? everyone : finding.others).map(testJson),
        cause: index + 1,
        shared: sharedThing(finding),
        error: finding.error,
        sharedAccount: isAccount || undefined,
        fix: remedy(problem, lock),
        lock: lock?.name,
        command: commandOf(finding),
      };
    });
  });
}

export function testJson({ titles, file, line, project }: SuiteTest) {
  return { title: titles.at(-1), titlePath: titles, file: fromRoot(file), line, project };
}

export function writeJson(
  file: string | undefined,
  result: { findings: object[]; limits: object[]; complete: boolean },
) {
  if (file) writeFileSync(file, `${JSON.stringify({ version: 1, ...result }, null, 2)}\n`);
}
