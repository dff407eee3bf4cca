import type { Runner } from './runs/runner';

const REFRESH_MS = { terminal: 500, log: 60_000 };

/** Prints a numbered line for each run. A terminal shows the count of tests in it, and a log once a minute. */
export class Progress {
  private runs = 0;

  constructor(private readonly runner: Pick<Runner, 'progress'>) {}

  async show<Result>(label: string, run: () => Promise<Result>, resultOf: (result: Result) => string): Promise<Result> {
    const { stdout } = process;
    const start = `Run ${++this.runs}, ${label}:`;
    const clearLine = stdout.isTTY ? '\r\x1b[K' : '';
    const refresh = () => {
      const line = `${start} ${this.runner.progress.text}`;
      stdout.write(stdout.isTTY ? clearLine + line.slice(0, (stdout.columns || 80) - 1) : `${line}\n`);
    };
    const timer = setInterval(refresh, REFRESH_MS[stdout.isTTY ? 'terminal' : 'log']);
    try {
      const result = await run();
      stdout.write(`${clearLine}${start} ${resultOf(result)}\n`);
      return result;
    } finally {
      clearInterval(timer);
      stdout.write(clearLine);
    }
  }
}
