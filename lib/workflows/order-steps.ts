/** A step for `orderSteps`. `after` has the titles of the steps that must run before it. */
export type Orderable = { title: string; priority?: number; after?: string | readonly string[] };

/**
 * Sorts steps by `priority` (lowest first, 0 by default) and then by title, with "step 2" before "step 10". A step
 * always comes after the steps in its `after`. The order of the input list does not matter.
 */
export function orderSteps<Step extends Orderable>(steps: readonly Step[]): Step[] {
  check(steps);
  const byTitle = new Intl.Collator('en', { numeric: true });
  const waiting = steps.toSorted(
    (a, b) =>
      (a.priority ?? 0) - (b.priority ?? 0) || byTitle.compare(a.title, b.title) || (a.title < b.title ? -1 : 1),
  );
  const placed = new Map<string, Step>();
  while (waiting.length > 0) {
    const next = waiting.find((step) => namesAfter(step).every((title) => placed.has(title)));
    if (!next) throw new Error(`These steps wait for each other: ${cycleIn(waiting)}. Remove one "after".`);
    waiting.splice(waiting.indexOf(next), 1);
    placed.set(next.title, next);
  }
  return [...placed.values()];
}

function namesAfter(step: Orderable): string[] {
  return [step.after ?? []].flat();
}

function check(steps: readonly Orderable[]): void {
  const titles = new Set<string>();
  for (const { title, priority = 0 } of steps) {
    if (titles.has(title)) throw new Error(`Two steps have the title "${title}". Rename one.`);
    if (!Number.isFinite(priority)) throw new Error(`The priority of step "${title}" must be a number.`);
    titles.add(title);
  }
  for (const step of steps) {
    const unknown = namesAfter(step).find((title) => !titles.has(title));
    if (unknown === undefined) continue;
    const known = [...titles].map((title) => `"${title}"`).join(', ');
    throw new Error(
      `Step "${step.title}" comes after "${unknown}", but no step has that title. The titles are: ${known}.`,
    );
  }
}

/** Every one of these steps waits for another of them, so following the waits must come round. */
function cycleIn(stuck: Orderable[]): string {
  const trail: Orderable[] = [];
  let step = stuck.at(0);
  while (step && !trail.includes(step)) {
    trail.push(step);
    const names = namesAfter(step);
    step = stuck.find(({ title }) => names.includes(title));
  }
  const cycle = trail.slice(trail.findIndex((one) => one === step));
  return [...cycle, ...cycle.slice(0, 1)].map(({ title }) => `"${title}"`).join(' after ');
}
