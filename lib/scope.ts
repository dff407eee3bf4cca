/** A stretch of time that things belong to: a test, a serial block, a workflow or a worker. */
export type Scope = { ended: boolean };
