// How busy the machine is, for the timeline. Only the difference between two samples means anything.
import { existsSync, readFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { passOver } from '../errors/debug-log';

/** Each counter is a running total of busy time, and one of all time: for the machine, and for a container's limit. */
export type ProcessorSample = { at: number; counters: [busy: number, all: number][] };

const LEAST_GAP_MS = 1000;
/** For versions 2 and 1 of Linux's control groups. */
const LIMIT_FILES = ['/sys/fs/cgroup/cpu.stat', '/sys/fs/cgroup/cpu/cpu.stat'];

let lastAt = 0;

/** Undefined if this process has only just taken one, since it costs about a millisecond. */
export function sampleProcessor(): ProcessorSample | undefined {
  if (Date.now() - lastAt < LEAST_GAP_MS) return undefined;
  lastAt = Date.now();
  const cores = cpus().map(({ times }) => times);
  const busy = cores.reduce((sum, { user, nice, sys, irq }) => sum + user + nice + sys + irq, 0);
  const idle = cores.reduce((sum, times) => sum + times.idle, 0);
  return { at: lastAt, counters: [[busy, busy + idle], throttling()] };
}

/** From 0 to 1. Undefined if the samples span too short a time. */
export function processorLoad(samples: ProcessorSample[]): number | undefined {
  const sorted = samples.toSorted((a, b) => a.at - b.at);
  const [first, last] = [sorted.at(0), sorted.at(-1)];
  if (!first || !last || last.at - first.at < LEAST_GAP_MS) return undefined;
  const shares = first.counters.flatMap(([busy, all], index) => {
    const [busyLater, allLater] = last.counters[index];
    return allLater > all ? (busyLater - busy) / (allLater - all) : [];
  });
  return shares.length > 0 ? Math.max(...shares) : undefined;
}

/** A container can use up its share of a machine that is mostly idle. */
function throttling(): [number, number] {
  try {
    const file = LIMIT_FILES.find((one) => existsSync(one));
    const text = file ? readFileSync(file, 'utf8') : '';
    const read = (name: string) => Number(new RegExp(`^${name} (\\d+)`, 'm').exec(text)?.[1] ?? 0);
    return [read('nr_throttled'), read('nr_periods')];
  } catch (error) {
    return passOver("reading the container's limit", error) ?? [0, 0];
  }
}
