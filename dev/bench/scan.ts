import { coupledProject, paste, PLANTED, RESET, scan } from '../harness/scan';
import { table } from './measure';

const IN_MARKET = [
  'broken-by: finds an old invoice ← clears last year',
  'clash: caps a voucher ← issues a voucher',
  'clash: has one item ← adds an item',
  'clash: issues a voucher ← caps a voucher',
  'clash: pays in cash ← shuts the gate',
  'clash: pays on account ← shuts the gate',
  'clash: shows dollars ← switches the currency',
  'flaky: is in stock',
  'needs: lists the ledger ← imports the accounts',
  'needs: posts the letter ← writes a letter',
];

/** The shop has 16 tests, and four more for each of its BYSTANDERS. */
const SUITES = [
  { name: 'market', tests: 48, planted: IN_MARKET },
  { name: 'shop', tests: 240, planted: PLANTED },
];

/** What a scan finds, and its time against one plain run on one worker. Returns a Markdown table. */
export async function benchScan(): Promise<string> {
  const rows: string[][] = [];
  for (const { name, tests, planted } of SUITES) {
    const env = { TEST_MS: '1000', BYSTANDERS: String((tests - 16) / 4) };
    const plain = await timed(paste(coupledProject(name), 'npx playwright test --reporter=dot', env));
    if (!plain.output.includes(` ${tests} passed`)) throw new Error(`Expected ${tests} to pass:\n${plain.output}`);
    const { seconds, summary, output } = await timed(scan(coupledProject(name), RESET, env));
    console.log(output);

    const found = summary.filter((finding) => planted.includes(finding)).length;
    const findings = [`${found} of ${planted.length}`, String(summary.length - found)];
    const firstRuns = [...output.matchAll(/^Run [12], .*\((.*)\)$/gm)].map(([, time]) => secondsIn(time));
    const answered = firstRuns[0] + firstRuns[1];
    const estimated = answered + secondsIn(/^About (.*) to go/m.exec(output)?.[1] ?? '');
    const times = [plain.seconds, answered, estimated, seconds].map((time) => `${time.toFixed(0)} s`);
    rows.push([name, String(tests), ...findings, ...times, (seconds / plain.seconds).toFixed(1)]);
  }
  return table(
    ['Suite', 'Tests', 'Found', 'Other findings', 'One worker', 'First answer', 'Estimate', 'Scan', 'Ratio'],
    rows,
  );
}

const secondsIn = (duration: string) => parseInt(duration) * (duration.endsWith('min') ? 60 : 1);

async function timed<Result>(running: Promise<Result>): Promise<Result & { seconds: number }> {
  const started = performance.now();
  return { ...(await running), seconds: (performance.now() - started) / 1000 };
}
