import type { PlaywrightTestConfig, Project } from '@playwright/test';
import { loadOriginalConfig } from '../../playwright/derived-config';
import { readJob } from '../../playwright/job';
import type { OpenJob } from './command';

/** One project runs the command's spec, once. The others stay, since leases are kept under the first one's address. */
export async function deriveConfig(): Promise<PlaywrightTestConfig> {
  const config = await loadOriginalConfig();
  const name = readJob<OpenJob>('open').project;
  const projects: Project[] = config.projects ?? [{}];
  const setUps = projects.flatMap(({ dependencies = [], teardown = [] }) => [dependencies, teardown].flat());
  const isForTests = (one: Project) => one.default !== false && !setUps.includes(one.name ?? '');
  const chosen = projects.find((one) => (name === undefined ? isForTests(one) : one.name === name));
  if (!chosen) {
    const message = `Choose a project with --project. The config has: ${projects.map((one) => one.name).join(', ')}.`;
    throw Object.assign(new Error(message), { stack: message });
  }
  const opening: Project = {
    ...chosen,
    default: true,
    dependencies: [],
    teardown: undefined,
    testDir: import.meta.dirname,
    testMatch: 'open-spec.mjs',
    testIgnore: [],
    respectGitIgnore: false,
    grep: /./,
    grepInvert: [],
    retries: 0,
    repeatEach: 1,
    use: { ...chosen.use, connectOptions: undefined, trace: 'off', video: 'off', screenshot: 'off' },
  };
  return {
    ...config,
    use: { ...config.use, connectOptions: undefined },
    globalTimeout: 0,
    shard: null,
    projects: projects.map((one) => (one === chosen ? opening : { ...one, default: false })),
  };
}
