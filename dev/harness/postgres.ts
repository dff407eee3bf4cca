import { execFileSync } from 'node:child_process';
import { chmodSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { ensureDebianPackages } from './packages';

/** Installs Postgres if it is missing. Returns the reason if that cannot be done. */
export function ensurePostgres(): string | undefined {
  return ensureDebianPackages(['postgresql']);
}

/** A new cluster that listens only on a socket in its own folder. `env` has the variables for its clients. */
export function startPostgres(): { env: Record<string, string>; stop(): void } {
  // Postgres refuses to run as root, and its own user may not be able to enter the repository.
  const folder = mkdtempSync(path.join(tmpdir(), 'lanes-postgres-'));
  chmodSync(folder, 0o777);
  const commands = path.join('/usr/lib/postgresql', readdirSync('/usr/lib/postgresql').sort().reverse()[0], 'bin');
  const asOwner = process.getuid?.() === 0 ? ['runuser', '-u', 'postgres', '--'] : [];
  const run = (name: string, ...args: string[]) => {
    const [command, ...rest] = [...asOwner, path.join(commands, name), '-D', 'data', ...args];
    execFileSync(command, rest, { cwd: folder });
  };
  run('initdb', '--username=tester', '--auth=trust', '--no-sync');
  run('pg_ctl', '--log=log', `--options=-c listen_addresses= -c fsync=off -k ${folder}`, 'start');
  const stop = () => {
    run('pg_ctl', '--mode=immediate', 'stop');
    rmSync(folder, { recursive: true });
  };
  return { env: { PGHOST: folder, PGUSER: 'tester' }, stop };
}
