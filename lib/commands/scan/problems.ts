// Findings with one cause, taken together.
import { isPersonal, type Recording } from './evidence/recording';
import type { Finding, Kind } from './finding';
import { firstOfEach, type Suite, type SuiteTest, unique } from './suite';

export type Problem = {
  kind: Kind;
  findings: Finding[];
  victims: SuiteTest[];
  others: SuiteTest[];
  /** `cause` if that is all that the tests share, and `perhaps` if the recording cannot tell whose data it is. */
  account?: 'cause' | 'perhaps';
};

const ORDER: Kind[] = ['clash', 'broken-by', 'needs', 'flaky', 'failing', 'unexplained'];

export function problemsOf(all: Finding[], suite: Suite, recording: Recording): Problem[] {
  const inSuiteOrder = (tests: SuiteTest[]) => unique(tests).sort((one, other) => suite.inOwnOrder(one.id, other.id));
  const problemOf = (findings: Finding[], account?: Problem['account']): Problem => ({
    kind: findings[0].kind,
    findings: findings.toSorted((one, other) => suite.inOwnOrder(one.test.id, other.test.id)),
    victims: inSuiteOrder(findings.map(({ test }) => test)),
    others: inSuiteOrder(findings.flatMap(({ others }) => others)),
    account,
  });

  // Two points of one test can break the same victim.
  const distinct = firstOfEach(all, ({ kind, test, others }) => [kind, test.id, ...others.map(({ id }) => id)].join());
  const problems = byCause(distinct).map((findings) => {
    return problemOf(findings, accountIn(findings, recording));
  });
  const throughAccount = problems.filter(({ account }) => account === 'cause').flatMap(({ findings }) => findings);
  const rest = problems.filter(({ account }) => account !== 'cause');
  rest.sort((one, other) => ORDER.indexOf(one.kind) - ORDER.indexOf(other.kind));
  return throughAccount.length > 0 ? [problemOf(throughAccount, 'cause'), ...rest] : rest;
}

function byCause(findings: Finding[]): Finding[][] {
  let groups: Finding[][] = [];
  for (const finding of findings) {
    const joined = groups.filter((group) => group.some((other) => haveOneCause(finding, other)));
    groups = [...groups.filter((group) => !joined.includes(group)), [...joined.flat(), finding]];
  }
  return groups;
}

/** The same tests cause both, or in a clash, tests that they have in common meet over the same write. */
function haveOneCause(one: Finding, other: Finding): boolean {
  if (one.kind !== other.kind || one.doubt !== other.doubt) return false;
  const idsOf = ({ others }: Finding) => others.map(({ id }) => id).join();
  if (idsOf(one) === idsOf(other)) return true;
  const isSameWrite = one.shared.write !== undefined && one.shared.write.name === other.shared.write?.name;
  const theirs = [other.test, ...other.others];
  return one.kind === 'clash' && isSameWrite && [one.test, ...one.others].some((test) => theirs.includes(test));
}

function accountIn(findings: Finding[], recording: Recording): Problem['account'] {
  const sharesOne = ({ kind, test, others }: Finding) =>
    kind === 'clash' && others.every((other) => recording.shareAnAccount(test.id, other.id));
  if (!findings.every(sharesOne)) return undefined;
  const isOwnData = ({ shared: { write, change } }: Finding) => isPersonal(write ?? change?.exchange ?? { name: '' });
  return findings.every(isOwnData) ? 'cause' : 'perhaps';
}
