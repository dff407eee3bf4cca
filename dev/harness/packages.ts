import { spawnSync } from 'node:child_process';

/** Installs the Debian packages that are missing. Returns the reason if it cannot. */
export function ensureDebianPackages(names: string[]): string | undefined {
  const missing = names.filter((name) => {
    return spawnSync('dpkg-query', ['-Wf', '${db:Status-Status}', name], { encoding: 'utf8' }).stdout !== 'installed';
  });
  if (missing.length === 0) return undefined;
  if (process.getuid?.() !== 0) return `Only root can install ${missing.join(', ')} with apt-get.`;
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  for (const command of [['update'], ['install', '-y', '--no-install-recommends', ...missing]]) {
    const apt = spawnSync('apt-get', ['-qq', '-o', 'DPkg::Lock::Timeout=120', ...command], { env, encoding: 'utf8' });
    if (apt.status !== 0) return `apt-get could not install ${missing.join(', ')}: ${apt.error?.message ?? apt.stderr}`;
  }
  return undefined;
}

/** Installs those that are missing, each from the package of its name. Ends the process if it cannot. */
export function requirePrograms(programs: string[]): void {
  const missing = programs.filter((program) => spawnSync(program, ['--version']).error);
  const problem = missing.length > 0 ? ensureDebianPackages(missing) : undefined;
  if (!problem) return;
  console.error(`This needs ${missing.join(' and ')}. ${problem}`);
  process.exit(1);
}
