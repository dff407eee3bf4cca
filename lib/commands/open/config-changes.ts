import type { PlaywrightTestConfig, Project } from '@playwright/test';

type Changes = { project: string | undefined; specFolder: string };

/** One project runs the command's spec, once. The others stay, since leases are kept under the first one's address. */
export function withOpenSpec(config: PlaywrightTestConfig, { project: name, specFolder }: Changes) {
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
    testDir: specFolder,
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
