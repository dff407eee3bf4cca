// Takes the hooks that ran for other tests out of the test runner's part of a trace.
import { FOR_OTHER_TESTS } from '../hooks/hook-steps';

type Event = { callId?: string; parentId?: string; title?: string; group?: string };

export function withoutOtherTests(events: string): string {
  if (!events.includes(FOR_OTHER_TESTS)) return events;
  const dropped = new Set<string | undefined>();
  const isKept = (line: string) => {
    const { callId, parentId, title, group } = JSON.parse(line || '{}') as Event;
    if (!callId) return true;
    if ((group && title === FOR_OTHER_TESTS) || dropped.has(parentId)) dropped.add(callId);
    return !dropped.has(callId);
  };
  return events.split('\n').filter(isKept).join('\n');
}
