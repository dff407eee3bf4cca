// The one way to tell a Playwright process what it was started for. The job is JSON in one environment variable, so the
// config, reporters and workers all see it. `runPlaywright` replaces the job of the process that calls it.

/** Whoever starts Playwright extends this type with what its own reporter, spec or driver needs. */
export type Job = {
  name: string;
  /** A file of dist/ that exports `createDriver(job)`. See driver.ts. */
  driver?: string;
  /** The user's config, if the run has one that is derived from it. See derived-config.ts. */
  originalConfig?: string;
};

export function environmentFor(job: Job | undefined): NodeJS.ProcessEnv {
  return { LANES_JOB: job && JSON.stringify(job) };
}

/** An ordinary run has none. */
export function currentJob(): Job | undefined {
  return process.env.LANES_JOB ? (JSON.parse(process.env.LANES_JOB) as Job) : undefined;
}

export function findJob<Own extends Job>(name: Own['name']): Own | undefined {
  const job = currentJob();
  return job?.name === name ? (job as Own) : undefined;
}

/** For a file that is of no use without its job. */
export function readJob<Own extends Job>(name: Own['name']): Own {
  const job = findJob<Own>(name);
  if (!job)
    throw new Error(`This file belongs to the "${name}" job of playwright-lanes, and cannot be used by itself.`);
  return job;
}
