// Preloaded into workers. They inherit the first server's variables, and a module that the config imports would read
// those before `serverPerWorker` is called. Playwright sets the worker's index on one message, and loads the config on a later one.
import type { Plan } from './plan';

function takeOwnVariables(): void {
  const { TEST_PARALLEL_INDEX: index, LANES_SERVERS: plan = '{}' } = process.env;
  if (index === undefined) return;
  Object.assign(process.env, (JSON.parse(plan) as Plan).ownVariables?.[Number(index)], { LANES_SERVER_INDEX: index });
  process.off('message', takeOwnVariables);
}

if (/workerProcess/.test(process.argv[1] ?? '')) {
  // A run that was started from another's worker has inherited it.
  delete process.env.TEST_PARALLEL_INDEX;
  process.on('message', takeOwnVariables);
}
