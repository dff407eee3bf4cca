// Ways in which servers that should be apart get in each other's way.
import path from 'node:path';
import { PlainError } from '../../errors/messages';
import { readIfThere } from '../../state/files';
import { addressOf, type Described } from '../plan';

export const SHARED_DATA =
  'The servers may all be using the same data, because "folder" is empty and there is no copyData. Give the application ' +
  '"folder", or a database named "id", in "env". If its data is only in memory, say so with copyData: () => {}.';

const DEVELOPMENT_SERVER = /\bnext(\s+dev\b|\s*$|\s+-)|\bvite(\s+(dev|serve)\b|\s*$|\s+-)/m;

/** Of two servers that start together at one address, each would take the other's answer for its own. */
export function refuseSharedAddresses(one: Described, other: Described): void {
  const originsOf = ({ server, processes }: Described) => [
    new URL(server.baseURL),
    ...processes.flatMap((each) => addressOf(each) ?? []),
  ];
  const others = originsOf(other);
  const shared = originsOf(one).find(({ href }) => others.some((url) => url.href === href));
  if (!shared) return;
  throw new PlainError(
    `In serverPerWorker, every server would be at ${shared.origin}. Take that port from port(), or from port('name') if there are several.`,
  );
}

/** Empty if the output shows no cause. */
export function whyNotStarted(output: string, { ports }: Described, address: URL | undefined): string {
  const named: string[] =
    output.match(/(?<=(localhost|127\.0\.0\.1|0\.0\.0\.0|\[::1?\]|::):|\bport:? )\d{2,5}\b/gi) ?? [];
  const other = named.find((port) => !ports.includes(Number(port)));
  const isIgnored =
    address && other && !named.includes(address.port) && /listen|running|ready|local:|in use/i.test(output);
  if (!isIgnored) return '';
  return `\nIt names port ${other}, and was to listen on ${address.port}. Give the application port() in the way that it expects, in "env" or in the command.`;
}

/** Undefined if no command is known to write to a folder that all servers share. */
export function whyOutputIsShared({ server, processes }: Described, configDir: string): string | undefined {
  for (const { command, cwd = '.', env } of processes) {
    const script = /\b(?:npm|pnpm|yarn|bun)(?: run)? ([\w:-]+)/.exec(command)?.[1] ?? '';
    const manifest = readIfThere(path.resolve(configDir, cwd, 'package.json')) ?? '';
    const body = new RegExp(`"${script}"\\s*:\\s*"(.*)"`).exec(manifest)?.[1] ?? '';
    const found = DEVELOPMENT_SERVER.exec(`${command}\n${body}`)?.[0];
    if (!found || Object.keys({ ...server.env, ...env }).some((name) => /(DIST|CACHE)_?DIR/i.test(name))) continue;
    const [tool, folder, option, start] = found.startsWith('next')
      ? ['Next.js', '.next', 'distDir', 'next start']
      : ['Vite', 'node_modules/.vite', 'cacheDir', 'vite preview'];
    return (
      `The servers run ${tool} in development mode, so they all write to ${folder} and can break each other. Build once with ` +
      `"build", and start them with "${start}". Or set ${option} from a variable in "env", such as DIST_DIR or CACHE_DIR.`
    );
  }
  return undefined;
}
