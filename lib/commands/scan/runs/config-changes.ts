// The config that experiments run with: the user's own, with a copy of a project for each stretch of the plan.
import type { PlaywrightTestConfig } from '@playwright/test';
import { loadOriginalConfig } from '../../../playwright/derived-config';
import { readJob } from '../../../playwright/job';
import type { ScanJob } from './job';

type Project = NonNullable<PlaywrightTestConfig['projects']>[number];

export async function deriveConfig(): Promise<PlaywrightTestConfig> {
  const original = await loadOriginalConfig();
  const { serversFile, hasServers, projects: planned } = readJob<ScanJob>('scan');
  const isEmpty = serversFile !== undefined;
  const withoutServer = ({ webServer, ...project }: Project): Project => {
    const { port, url } = (!Array.isArray(webServer) && webServer) || {};
    if (!port || url || (project.use?.baseURL ?? original.use?.baseURL) !== undefined) return project;
    return { ...project, use: { ...project.use, baseURL: `http://localhost:${port}` } };
  };
  const config = { ...original, shard: null, webServer: hasServers ? undefined : original.webServer };
  const isKeeper = isEmpty && !hasServers;
  // A project's own server starts after the global set-up, which belongs to each run.
  const areLate = [original.globalSetup ?? []].flat().length > 0;
  const own: Project[] = original.projects ?? [{}];
  const all = (areLate ? isKeeper : hasServers) ? own.map(withoutServer) : own;
  if (isEmpty) {
    const metadata = { ...config.metadata, hasLateServers: areLate && own.some(({ webServer }) => webServer) };
    const noSetUp = isKeeper ? { globalSetup: undefined, globalTeardown: undefined, metadata } : {};
    return { ...config, ...noSetUp, projects: all.map((project) => ({ ...project, testMatch: [] })) };
  }
  if (!planned) return { ...config, projects: all };

  const named = (name?: string) => all.filter((project) => (project.name ?? config.name ?? '') === name);
  const neededBy = ({ dependencies = [], teardown }: Project): Project[] =>
    [...dependencies, teardown].flatMap(named).flatMap((project) => [project, ...neededBy(project)]);
  const needed = planned.flatMap(named).flatMap(neededBy);
  // They stay in their places, for a global set-up that reads `projects[0]`. None may depend on a name that is copied.
  const originals = all.map((project) => {
    const changes = needed.includes(project) ? { workers: 1 } : { dependencies: [], teardown: undefined };
    return { ...project, ...changes, default: false };
  });
  const copies = planned.flatMap((name, at) =>
    planned.indexOf(name) < at ? named(name).map(withoutServer) : named(name),
  );
  return { ...config, projects: [...originals, ...copies.map((project) => ({ ...project, default: true }))] };
}
