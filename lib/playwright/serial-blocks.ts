// A worker learns of a serial block only from an annotation that Playwright does not document. To notice if that
// changes, the engine's `test` also sets a fixture in each block that a spec declares with it.
import type { TestType } from '@playwright/test';
import { callerOf, callFrom } from './caller';

type Declare = (...args: unknown[]) => unknown;
type Test = Pick<TestType<object, object>, 'describe'> & { use(fixtures: object): void };

/** Gives `fixture` a new object as its value in each serial block. */
export function markSerialBlocks(test: object, fixture: string): void {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- Playwright has bound it.
  const { use, describe } = test as Test;
  const mark = () => use({ [fixture]: {} });
  const configure = describe.configure as Declare;
  const serial = describe.serial as Declare;
  // Playwright takes a block's location from its caller. That must stay the user's line, for reports and filters.
  describe.configure = function method(options) {
    callFrom(callerOf(method), configure, options);
    if (options.mode === 'serial') mark();
  };
  const declareSerial = (...args: unknown[]) => {
    const marking = (body: Declare) => () => (mark(), body());
    const given = args.map((one) => (typeof one === 'function' ? marking(one as Declare) : one));
    return callFrom(callerOf(declareSerial), serial.bind(undefined, ...given.slice(0, -1)), given.at(-1));
  };
  describe.serial = Object.assign(declareSerial, describe.serial);
}
