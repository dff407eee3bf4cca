import { test } from '@playwright/test';
import { PlainError } from '../errors/messages';
import { playwrightChanged } from './changed';

const TITLE = 'Check that this step is hidden';

let checked: Promise<void> | undefined;

/** Throws if a step that starts here reaches the reporters. It tries once in a worker, and repeats the answer after that. */
export function confirmStepsAreHidden(): Promise<void> {
  return (checked ??= tryStep());
}

/** Reporters run in the main process, so all that they learn of a step goes through `process.send`. */
async function tryStep(): Promise<void> {
  const send = process.send?.bind(process);
  if (!send) return;
  const messages: unknown[] = [];
  process.send = (...args: unknown[]) => {
    messages.push(args[0]);
    return Reflect.apply(send, undefined, args) as boolean;
  };
  await test.step(TITLE, () => {}).finally(() => (process.send = send));
  if (!JSON.stringify(messages).includes(TITLE)) return;
  throw new PlainError(
    playwrightChanged("the adapter's hooks are not run: reports would show the passwords that they type"),
  );
}
