// A step must do the same whether it runs alone or with the others. Where it would not, it fails with the reason.
import { isDeepStrictEqual } from 'node:util';
import { PlainError } from '../errors/messages';
import { playwrightChanged } from '../playwright/changed';
import type { Declaration } from './declarations';

const MOVE_IT = "Set the option on the workflow's serial block, or make that group a separate workflow.";

export function refuseSplit(steps: Declaration[]): void {
  const apart = steps.find((step) => step.isInFirstShard !== steps[0].isInFirstShard);
  if (!apart) return;
  throw new PlainError(
    `The steps "${steps[0].title}" and "${apart.title}" are declared with different worker fixtures, so Playwright runs ` +
      'them in different workers, and some steps would run twice. Declare all steps of a workflow with the same test.',
  );
}

/** `fixtures` are those that the prerequisite names. */
export function refuseReplay(prerequisite: Declaration, selected: Declaration, fixtures: string[]): void {
  const needs = `"${selected.title}" has to run "${prerequisite.title}" first`;
  const conditional = groupsOfOnly(prerequisite, selected).find(({ modifier }) => modifier);
  if (conditional) {
    const call = `test.${conditional.modifier}`;
    throw new PlainError(
      `${needs}, but cannot evaluate the ${call}(callback) of the group ${conditional.title}. ` +
        `Call ${call}(condition) in the body of each step instead.`,
    );
  }
  for (const { title, options } of [...groupsOfOnly(prerequisite, selected), ...groupsOfOnly(selected, prerequisite)]) {
    const names = options.filter((name) => name !== 'otherRoles' || fixtures.includes('others')).join(', ');
    if (names) throw new PlainError(`${needs}, but the group ${title} sets ${names} for only one of them. ${MOVE_IT}`);
  }
}

export function changedOptions(before: object, now: object): string[] {
  const earlier = new Map(Object.entries(before));
  return Object.entries(now).flatMap(([name, value]) => (isDeepStrictEqual(earlier.get(name), value) ? [] : name));
}

/** A fixture that gives each test another value of an option is left alone. */
export function refuseChangedOptions(first: Declaration, step: Declaration, names: string[]): void {
  const unshared = [...groupsOfOnly(step, first), ...groupsOfOnly(first, step)];
  const group = unshared.find(({ options }) => options.length > 0);
  if (!group) return;
  throw new PlainError(
    `The group ${group.title} gives "${step.title}" a different ${names.join(', ')} than "${first.title}" had, ` +
      `but the steps share a page and a request that are already open. ${MOVE_IT}`,
  );
}

function groupsOfOnly(step: Declaration, other: Declaration) {
  const groups = step.groups.filter(({ id }) => !other.groups.some((group) => group.id === id));
  if (groups.length === 0 || step.areGroupsKnown) return groups;
  const { title } = groups[0];
  throw new PlainError(
    playwrightChanged(`"${step.title}" could run without the options or skips of the group ${title}`),
  );
}
