import { messageOf } from '../../errors/messages';

/** A check that cannot be made. It is no failure. */
export class Skipped extends Error {}

/** A risk that the user may choose to take. It is no failure either. */
export class Warning extends Error {}

/** Prints a line for each check, with its time, and the cause and remedy under one that fails. */
export class Checklist {
  failures = 0;
  warnings = 0;
  skips = 0;

  /** `work` may return something more to say. Answers whether the check passed. */
  async check(title: string, work: () => Promise<string | void> | string | void, remedy = ''): Promise<boolean> {
    const started = performance.now();
    const print = (mark: string, details: string) => {
      console.log(`${mark.padEnd(5)} ${title} (${Math.round(performance.now() - started)} ms)`);
      if (details) console.log(details.trim().replace(/^/gm, '        '));
    };
    try {
      print('ok', (await work()) ?? '');
      return true;
    } catch (error) {
      if (error instanceof Skipped) {
        this.skips++;
        print('skip', error.message);
      } else if (error instanceof Warning) {
        this.warnings++;
        print('warn', error.message);
      } else {
        this.failures++;
        // Playwright's call log adds little here.
        print('FAIL', `${messageOf(error).replace(/\nCall log:\n(?= {2}- →).*/s, '')}\n${remedy}`);
      }
      return false;
    }
  }

  warn(title: string, risk: string): Promise<boolean> {
    return this.check(title, () => Promise.reject(new Warning(risk)));
  }

  fail(title: string, problem: string): Promise<boolean> {
    return this.check(title, () => Promise.reject(new Error(problem)));
  }
}
