/** Runs these units and then the test under suspicion, on one worker. True when that test fails. */
export type Trial<Unit> = (earlier: Unit[]) => Promise<boolean>;

export type Verdict<Unit> =
  | { kind: 'culprits'; culprits: Unit[] }
  | { kind: 'fails alone' | 'flaky' | 'lasting damage' | 'needs another worker' | 'never fails' };

/** How often a result must repeat before it is believed. */
const REPEATS = 2;

export async function investigate<Unit>(
  earlier: Unit[],
  failsAfter: Trial<Unit>,
  failsBesideOthers: () => Promise<boolean>,
): Promise<Verdict<Unit>> {
  const failsAlone = () => failsAfter([]);
  if (await failsAlone()) return { kind: (await keepsFailing(failsAlone)) ? 'fails alone' : 'flaky' };

  let culprits: Unit[] | undefined;
  if (earlier.length > 0 && (await failsAfter(earlier))) culprits = await narrow(earlier, failsAfter);
  else if (!(await failsBesideOthers())) return { kind: 'never fails' };

  // Any search ends somewhere, even on a flaky test. A real cause turns the failure off and on at will.
  for (let round = 0; round < REPEATS; round++) {
    if (await failsAlone()) return { kind: (await keepsFailing(failsAlone)) ? 'lasting damage' : 'flaky' };
    if (!(await (culprits ? failsAfter(culprits) : failsBesideOthers()))) return { kind: 'flaky' };
  }
  return culprits ? { kind: 'culprits', culprits } : { kind: 'needs another worker' };
}

async function keepsFailing(fails: () => Promise<boolean>): Promise<boolean> {
  for (let round = 0; round < REPEATS; round++) if (!(await fails())) return false;
  return true;
}

/** Given that the test fails after all the suspects and passes after none, finds a set with none to spare. */
async function narrow<Unit>(suspects: Unit[], failsAfter: Trial<Unit>): Promise<Unit[]> {
  // Bet on a single culprit first: halving runs each suspect about once.
  let half = suspects;
  while (half.length > 1) {
    const later = half.slice(Math.ceil(half.length / 2));
    half = (await failsAfter(later)) ? later : half.slice(0, -later.length);
  }
  if (await failsAfter(half)) return half;

  // It takes several. The shortest run of suspects that still fails ends in one of them.
  let found: Unit[] = [];
  let rest = suspects;
  do {
    let [passing, failing] = [0, rest.length];
    while (failing - passing > 1) {
      const middle = Math.floor((passing + failing) / 2);
      if (await failsAfter([...rest.slice(0, middle), ...found])) failing = middle;
      else passing = middle;
    }
    found = [...rest.slice(passing, failing), ...found];
    rest = rest.slice(0, passing);
  } while (rest.length > 0 && !(await failsAfter(found)));
  return withoutSpares(found, failsAfter);
}

/** A test that tidies up after another can mislead the search into keeping one too many. */
async function withoutSpares<Unit>(found: Unit[], failsAfter: Trial<Unit>): Promise<Unit[]> {
  for (const unit of found.length > 1 ? found : []) {
    const fewer = found.filter((other) => other !== unit);
    if (await failsAfter(fewer)) return withoutSpares(fewer, failsAfter);
  }
  return found;
}
