// Moves the calls of each hook from its hidden step into the named one, in the test runner's part of a trace.
import path from 'node:path';
import { CALLS_OF } from '../hooks/hook-steps';

type Step = {
  type: string;
  callId: string;
  parentId?: string;
  title?: string;
  group?: string;
  stack?: { file: string }[];
};

/** A stack names the engine's source, or its built files. */
const ENGINE = ['lib', 'dist'].map((folder) => path.join(import.meta.dirname, '..', folder, path.sep));

export function revealHookCalls(events: string): string {
  if (!events.includes(CALLS_OF)) return events;
  const byTitle = new Map<string, string>();
  /** For each step whose children are to be shown, the step to show them under. */
  const shownUnder = new Map<string | undefined, string>();
  const reveal = (line: string) => {
    if (!line.startsWith('{"type":"before"')) return line;
    const step = JSON.parse(line) as Step;
    const { callId, title = '', group, stack = [] } = step;
    if (!group) byTitle.set(CALLS_OF + title, callId);
    const named = byTitle.get(title);
    if (named) shownUnder.set(callId, named);
    const parentId = shownUnder.get(step.parentId);
    // What the engine does around a hook stays hidden.
    const ownFrames = stack.filter(({ file }) => !ENGINE.some((folder) => file.startsWith(folder)));
    if (!parentId || ownFrames.length === 0) return line;
    shownUnder.set(callId, callId);
    return JSON.stringify({ ...step, parentId, group: undefined, stack: ownFrames });
  };
  return events.split('\n').map(reveal).join('\n');
}
