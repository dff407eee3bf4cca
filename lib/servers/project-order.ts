// Set-up projects must run on the first server, and be over before its data is copied for the other projects. A worker
// has to know its server before it knows its project, so they run one at a time: Playwright then uses its first worker.
import type { FullProject, Project } from '@playwright/test';

/** A set-up project is one that another depends on. */
export function isSetUp(name: string | undefined, projects: (Project | FullProject)[]): boolean {
  return projects.some(({ dependencies }) => name !== undefined && dependencies?.includes(name));
}

/**
 * Playwright runs a project one round after the last of its dependencies. Where that is too early, it is made to depend
 * on a chain of empty projects. Depending on another set-up project would also select that one, with --project.
 */
export function withSetUpsFirst(projects: Project[]): Project[] {
  const setUps: Project[] = [];
  const seen = new Set<Project>();
  const addAfterItsDependencies = (project: Project) => {
    if (seen.has(project)) return;
    seen.add(project);
    projects.filter(({ name }) => isSetUp(name, [project])).forEach(addAfterItsDependencies);
    if (isSetUp(project.name, projects)) setUps.push(project);
  };
  projects.forEach(addAfterItsDependencies);

  let rounds = 0;
  const ordered = projects.map((project) => {
    if (projects.some(({ teardown }) => teardown !== undefined && teardown === project.name)) return project;
    const position = setUps.indexOf(project);
    const round = position < 0 ? setUps.length : position;
    const limited = position < 0 ? project : { ...project, workers: 1 };
    if (round === 0 || isSetUp(setUps[round - 1].name, [project])) return limited;
    rounds = Math.max(rounds, round);
    return { ...limited, dependencies: [...(project.dependencies ?? []), emptyName(round)] };
  });
  const empty = Array.from({ length: rounds }, (_, before) => ({
    name: emptyName(before + 1),
    dependencies: before > 0 ? [emptyName(before)] : [],
    testMatch: [],
    default: false,
  }));
  return [...ordered, ...empty];
}

const emptyName = (round: number) => `(after set-up ${round})`;
