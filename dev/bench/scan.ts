import { coupledProject, paste, PLANTED, RESET, scan } from '../harness/scan';
import { table } from './measure';

/** The suite has 16 tests, and four more for each of its BYSTANDERS. */
const SIZES = [48, 480];

/** What a scan finds, and its time against one plain run on one worker. Returns a Markdown table. */
export async function benchScan(): Promise<string> {
  const rows: string[][] = [];
  for (const tests of SIZES) {
    const env = { TEST_MS: '1000', BYSTANDERS: String((tests - 16) / 4) };
    const plain = await timed(paste(coupledProject('shop'), 'npx playwright test --reporter=dot', env));
    if (!plain.output.includes(` ${tests} passed`)) throw new Error(`Expected ${tests} to pass:\n${plain.output}`);
    const { seconds, summary, output } = await timed(scan(coupledProject('shop'), RESET, env));
    console.log(output);

    const found = summary.filter((finding) => PLANTED.includes(finding)).length;
    const ratio = seconds / plain.seconds;
    const findings = [`${found} of ${PLANTED.length}`, String(summary.length - found)];
    const times = [plain.seconds, seconds].map((time) => `${time.toFixed(0)} s`);
    rows.push([String(tests), ...findings, ...times, ratio.toFixed(1)]);
  }
  return table(['Tests', 'Found', 'False findings', 'One worker', 'Scan', 'Ratio'], rows);
}

async function timed<Result>(running: Promise<Result>): Promise<Result & { seconds: number }> {
  const started = performance.now();
  return { ...(await running), seconds: (performance.now() - started) / 1000 };
}
