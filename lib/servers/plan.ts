// The names, folders and ports of a run's servers. The main process chooses them, and the others inherit them.
import { randomBytes } from 'node:crypto';
import path from 'node:path';
import { PlainError } from '../errors/messages';
import { isHttpUrl } from '../settings/run-environment';
import { stateDirFrom } from '../settings/settings';
import { choosePort } from './ports';
import type { Server, ServerPerWorkerOptions, WebServer } from './types';

export type Plan = {
  run: string;
  /** The process that has chosen it. */
  pid: number;
  startedAt: number;
  /** Where all runs keep their servers' data. */
  home: string;
  /** By the server's index and the port's name. */
  ports: Record<string, number>;
  /** What the variables of `env` were before. Null is for one that was not set. */
  originals: Record<string, string | null>;
  /** For each server, the part of `env` that differs from the first one's. */
  ownVariables?: Record<string, string>[];
  /** Where the main process takes calls, once it does. */
  address?: string;
};

/** 'seeded' is the copy of the first server's data that the others start from. It never runs. */
export type Slot = number | 'seeded';
export type Described = { server: Server; processes: WebServer[]; ports: number[] };

/** What `serverPerWorker` was given in this process. */
export const given: {
  options?: ServerPerWorkerOptions;
  hasGlobalSetup?: boolean;
  mayRestore?: boolean;
} = {};

export function currentPlan(): Plan | undefined {
  return process.env.LANES_SERVERS ? (JSON.parse(process.env.LANES_SERVERS) as Plan) : undefined;
}

export function newPlan(): Plan {
  const home = path.join(stateDirFrom(process.env.LANES_ROOT ?? '.'), 'servers-v1');
  return {
    run: `lanes_${randomBytes(6).toString('hex')}`,
    pid: process.pid,
    startedAt: Date.now(),
    home,
    ports: {},
    originals: {},
  };
}

export function publish(plan: Plan): void {
  process.env.LANES_SERVERS = JSON.stringify(plan);
}

export const runFolderOf = ({ home, run }: Plan) => path.join(home, 'runs', run);

export function describeServer(options: ServerPerWorkerOptions, plan: Plan, slot: Slot): Described {
  const index = slot === 'seeded' ? 0 : slot;
  const ports = new Set<number>();
  const port = (name = '') => {
    const key = `${index} ${name}`;
    if (!(key in plan.ports) && plan.pid !== process.pid) {
      throw new PlainError(
        `No port was chosen for port(${name && JSON.stringify(name)}) of server ${index}. Make "server" ask for the same ports in every process.`,
      );
    }
    ports.add((plan.ports[key] ??= choosePort()));
    return plan.ports[key];
  };
  const [id, folder] = [`${plan.run}_${slot}`, path.join(runFolderOf(plan), String(slot))];
  const {
    baseURL,
    env: values = {},
    webServer = [],
  } = withVariables(plan.originals, () => ({ ...options.server({ port, folder, id, index }) }));
  if (!isHttpUrl(baseURL)) {
    throw new PlainError(
      'In serverPerWorker, "server" must return a baseURL such as `http://localhost:${port()}`, and must not be async.',
    );
  }
  const env = Object.fromEntries(
    Object.entries(values).flatMap(([name, value]) => (value === undefined ? [] : [[name, String(value)]])),
  );
  const processes = [webServer].flat().map((one, _, all) => {
    // With nothing to wait for, the first test would meet a server that is still starting.
    return all.length === 1 && !addressOf(one) && !one.wait ? { ...one, url: baseURL } : one;
  });
  return { server: { id, folder, index, baseURL, env }, processes, ports: [...ports] };
}

/** A value in `env` may be made from the variable that it replaces. */
export function withVariables<Result>(values: Plan['originals'], work: () => Result): Result {
  const set = (entries: [string, string | null | undefined][]) => {
    for (const [name, value] of entries) {
      if (typeof value === 'string') process.env[name] = value;
      else delete process.env[name];
    }
  };
  const now = Object.keys(values).map((name): [string, string | undefined] => [name, process.env[name]]);
  set(Object.entries(values));
  try {
    return work();
  } finally {
    set(now);
  }
}

export function addressOf({ url, port }: WebServer): URL | undefined {
  if (url) return new URL(url);
  return port ? new URL(`http://localhost:${port}`) : undefined;
}
