// The config that experiments run with: the user's own, with its projects in the plan's order.
import type { PlaywrightTestConfig } from '@playwright/test';

export type ConfigChanges = { without: ('webServer' | 'globalSetup' | 'globalTeardown')[]; projects?: string[] };

export function withChanges(original: PlaywrightTestConfig, changes: ConfigChanges) {
  const strip = <Part extends object>(part: Part): Part => {
    return { ...part, ...Object.fromEntries(changes.without.map((name) => [name, undefined])) };
  };
  const config = strip(original);
  const projects = (config.projects ?? [{}]).map(strip);
  const nameOf = (project: { name?: string }) => project.name ?? config.name ?? '';
  const names = changes.projects ?? [];
  const copies = names.flatMap((name) => projects.filter((project) => nameOf(project) === name));
  return { ...config, projects: [...projects.filter((project) => !names.includes(nameOf(project))), ...copies] };
}
