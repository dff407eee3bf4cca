// A debugger pauses at the first action in a new context. That should be the test's own first action.
import type { BrowserContext, FullConfig } from '@playwright/test';
import { passingOver } from '../errors/debug-log';

/** `--debug` sets PWDEBUG too. */
export function isInspecting(): boolean {
  return !['', '0', 'false', 'console'].includes(process.env.PWDEBUG ?? '');
}

/** `--debug=cli` pauses only a test's first context, which may have been a hook's. */
export async function pauseForCli(context: BrowserContext, { argv }: FullConfig): Promise<void> {
  if (/(^| )--debug[= ]cli( |$)/.test(argv.join(' '))) await context.debugger.requestPause();
}

/** Lets the context run through that first pause, but not through `page.pause()`. */
export function skipPause(context: BrowserContext) {
  let skipped = false;
  const onChange = () => {
    const details = context.debugger.pausedDetails();
    if (!details || skipped || details.title === 'Pause') return;
    skipped = true;
    // It fails only if the context has closed, or somebody else has resumed it.
    context.debugger.resume().catch(passingOver('resuming the debugger'));
  };
  context.debugger.on('pausedstatechanged', onChange);
  return { stop: () => context.debugger.off('pausedstatechanged', onChange), hasSkipped: () => skipped };
}

/** A pause that falls within the work happens at the next action after it. */
export async function postponingPause(context: BrowserContext, work: () => Promise<void>): Promise<void> {
  const skipping = skipPause(context);
  await work();
  skipping.stop();
  if (skipping.hasSkipped()) await context.debugger.requestPause();
}
