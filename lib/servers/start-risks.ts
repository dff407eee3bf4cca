// What a server's command does that is harmless with one server, and not with several.
import path from 'node:path';
import type { Described } from './plan';
import { assignmentsIn, type Script, scriptsOf } from './start-scripts';

const DEVELOPMENT_SERVER = /\bnext(\s+dev\b|\s*$|\s+-)|\bvite(\s+(dev|serve)\b|\s*$|\s+-)/m;
const KILLS_OTHERS = /\b(pkill|killall|kill-port|fuser -k|xargs( -\w+)* kill|kill\b.*\blsof)\b/;

/** Each is a warning with its remedy. */
export function startRisksOf({ server, processes, ports }: Described, configDir: string): string[] {
  const isOwn = (text: string) => [server.folder, server.id, ...ports.map(String)].some((part) => text.includes(part));
  const risks = processes.flatMap(({ command, cwd = '.', env = {} }) => {
    const scripts = scriptsOf(command, path.resolve(configDir, cwd));
    const overrides = assignmentsIn(scripts, env)
      .filter(({ name, value }) => isOwn(server.env[name] ?? '') && !isOwn(value) && !value.includes('$'))
      .map(
        ({ by, name }) => `${by} sets ${name} too, so every server gets that value and not its own. Remove it there.`,
      );
    const hasOwnOutput = Object.keys({ ...server.env, ...env }).some((name) => /(DIST|CACHE)_?DIR/i.test(name));
    const sharedOutput = hasOwnOutput ? [] : sharedOutputOf(scripts);
    return [...overrides, ...killsOf(scripts.filter(({ text }) => !isOwn(text))), ...sharedOutput];
  });
  return [...new Set(risks)];
}

export function killsOf(scripts: Script[]): string[] {
  return scripts
    .filter(({ text }) => KILLS_OTHERS.test(text) && !/\$\{?\w*PORT/.test(text))
    .map(
      ({ name }) =>
        `${name} kills other processes. It runs whenever a server starts, so it can kill another worker's server, or ` +
        'the one that you develop with. Start the application without it.',
    );
}

export function developmentServerIn(scripts: Script[]): 'Next.js' | 'Vite' | undefined {
  const found = DEVELOPMENT_SERVER.exec(scripts.map(({ text }) => text).join('\n'))?.[0];
  if (!found) return undefined;
  return found.startsWith('next') ? 'Next.js' : 'Vite';
}

export function sharedOutputOf(scripts: Script[]): string[] {
  const tool = developmentServerIn(scripts);
  if (!tool) return [];
  const [folder, option, start] =
    tool === 'Next.js' ? ['.next', 'distDir', 'next start'] : ['node_modules/.vite', 'cacheDir', 'vite preview'];
  return [
    `The servers run ${tool} in development mode, so they all write to ${folder} and can break each other. Build once with ` +
      `"build", and start them with "${start}". Or set ${option} from a variable in "env", such as DIST_DIR or CACHE_DIR.`,
  ];
}
