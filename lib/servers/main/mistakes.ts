// Ways in which servers that should be apart get in each other's way.
import { PlainError } from '../../errors/messages';
import { addressOf, type Described } from '../plan';

export const SHARED_DATA =
  'The servers may all be using the same data, because "folder" is empty and there is no copyData. Give the application ' +
  '"folder", or a database named "id", in "env". If its data is only in memory, say so with copyData: () => {}.';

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
