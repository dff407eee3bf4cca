// The data of a run's servers. Each is recorded before it is made, so that the next run can remove a killed run's.
import { cp, lstat, readlink, rm, symlink } from 'node:fs/promises';
import path from 'node:path';
import { debugLog, passOver } from '../../errors/debug-log';
import { messageOf, PlainError, warn } from '../../errors/messages';
import { within } from '../../errors/time-limit';
import { withoutSecrets } from '../../errors/secret-values';
import { namesIn, privateFolder, readIfThere, writePrivate } from '../../state/files';
import { announce, livingOwners } from '../../state/presence';
import { renameSync } from '../../state/retrying-fs';
import { describeServer, type Plan, runFolderOf, type Slot } from '../plan';
import type { Server, ServerPerWorkerOptions } from '../types';

/** It has no `env`, which may hold passwords. That is worked out again from the config. */
type RunRecord = { configFile: string; run: string; ports: Plan['ports']; slots: Slot[] };

const RECORD = 'record.json';
const HOOK_LIMIT_MS = 600_000;

const log = debugLog('servers');

export class ServerData {
  private readonly slots = new Set<Slot>();
  private readonly withdraw: () => void;

  constructor(
    private readonly options: ServerPerWorkerOptions,
    private readonly plan: Plan,
    private readonly configFile: string,
  ) {
    this.withdraw = announce(plan.home, plan.run);
    // UI mode starts the same run again.
    for (const slot of readRecord(runFolderOf(plan))?.slots ?? []) this.slots.add(slot);
  }

  namesOf(slot: Slot): string[] {
    return namesIn(this.serverAt(slot).folder);
  }

  /** Gives the slot an empty folder, and no other data. */
  async clear(slot: Slot): Promise<void> {
    const server = this.serverAt(slot);
    if (this.slots.has(slot)) await this.call('removeData', server);
    await removeFolder(server.folder);
    this.slots.add(slot);
    // Data that only a folder holds can be removed without its config.
    const { run, ports } = this.plan;
    const record: RunRecord = { configFile: this.configFile, run, ports, slots: [...this.slots] };
    if (this.options.removeData) writePrivate(path.join(runFolderOf(this.plan), RECORD), JSON.stringify(record));
    privateFolder(server.folder);
  }

  async copy(from: Slot, to: Slot): Promise<void> {
    const [source, target] = [this.serverAt(from), this.serverAt(to)];
    log(`copying the data of ${source.id} to ${target.id}`);
    await this.clear(to);
    const filter = async (file: string, copy: string) => {
      const stats = await lstat(file);
      const link = stats.isSymbolicLink() ? await readlink(file) : '';
      // A server that was killed may have left a socket, which cannot be copied.
      if (!link.startsWith(source.folder)) return !stats.isSocket() && !stats.isFIFO();
      // As it is, this link would lead every server to the first one's data.
      await symlink(target.folder + link.slice(source.folder.length), copy);
      return false;
    };
    await cp(source.folder, target.folder, {
      recursive: true,
      verbatimSymlinks: true,
      preserveTimestamps: true,
      filter,
    });
    await this.call('copyData', source, target);
  }

  /** What cannot be removed stays recorded, for the next run. */
  async close(): Promise<void> {
    await this.remove(runFolderOf(this.plan)).finally(this.withdraw);
  }

  async removeLeftovers(): Promise<void> {
    const runs = path.join(this.plan.home, 'runs');
    // Listed first, so that a run that starts in between is not taken for dead.
    const names = namesIn(runs).filter((name) => /^lanes_[\da-f]{12}(-\d+)?$/.test(name));
    const living = livingOwners(this.plan.home);
    for (const [position, name] of names.entries()) {
      if (living.includes(name.split('-')[0])) continue;
      const { configFile = this.configFile } = readRecord(path.join(runs, name)) ?? {};
      if (configFile !== this.configFile) continue;
      // Under this run's name, no other run that starts now takes it too.
      const taken = path.join(runs, `${this.plan.run}-${Date.now()}${position}`);
      try {
        renameSync(path.join(runs, name), taken);
      } catch (error) {
        passOver(`taking over the data of ${name}`, error);
        continue;
      }
      log(`removing the data that the ended run ${name} has left`);
      await this.remove(taken);
    }
  }

  private async remove(folder: string): Promise<void> {
    const { run = '', ports = {}, slots = [] } = readRecord(folder) ?? {};
    const results = await Promise.allSettled(
      slots.map(async (slot) => this.call('removeData', this.serverAt(slot, { ...this.plan, run, ports }))),
    );
    try {
      for (const result of results) if (result.status === 'rejected') throw result.reason;
      await removeFolder(folder);
    } catch (error) {
      warn(`The data in ${folder} was not removed, so the next run tries again. ${messageOf(error)}`);
    }
  }

  private serverAt(slot: Slot, plan = this.plan): Server {
    return describeServer(this.options, plan, slot).server;
  }

  private async call(hook: 'copyData' | 'removeData', server: Server, to = server): Promise<void> {
    const { copyData, removeData } = this.options;
    if (this.options[hook]) log(`waiting for ${hook} of ${to.id}`);
    const work = async () => await (hook === 'copyData' ? copyData?.(server, to) : removeData?.(server));
    await within(HOOK_LIMIT_MS, work(), `It did not finish in ${HOOK_LIMIT_MS / 1000} s.`).catch((error: unknown) => {
      throw new PlainError(
        `${hook} failed for ${to.id}: ${withoutSecrets(messageOf(error), { ...process.env, ...to.env })}`,
      );
    });
  }
}

function readRecord(folder: string): RunRecord | undefined {
  const text = readIfThere(path.join(folder, RECORD));
  return text ? (JSON.parse(text) as RunRecord) : undefined;
}

const removeFolder = (folder: string) => rm(folder, { recursive: true, force: true, maxRetries: 10 });
