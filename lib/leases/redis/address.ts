import { passOver } from '../../errors/debug-log';
import { PlainError } from '../../errors/messages';

export type Endpoint = { host: string; port: number };

export type RedisAddress = {
  /** The server, or each Sentinel. */
  endpoints: Endpoint[];
  /** The name that the Sentinels know the primary by. */
  masterName?: string;
  usesTls: boolean;
  username: string;
  password: string;
  database: number;
  parameters: URLSearchParams;
};

const ENCODE = 'Percent-encode any %, #, / or ? in the username and password: write them as %25, %23, %2F and %3F.';
/** The hosts are what stands between the credentials and the path. `URL` cannot read a list of them. */
const PARTS = /^(?<start>[^/]*\/\/(?:[^/?#]*@)?)(?<hosts>[^/?#]*)(?<end>.*)$/;

/** No error quotes the address: in one that is written wrongly, any part may be the password. */
export function parseRedisUrl(text: string): RedisAddress {
  const { start, hosts, end } = PARTS.exec(text)?.groups ?? {};
  const { protocol, username, password, pathname, search, searchParams, hash } = new URL(`${start}host${end}`);
  // The value of a parameter may hold an @.
  if (`${pathname}${search.replace(/=.*/, '')}${hash}`.includes('@')) {
    throw new PlainError(`REDIS_URL has an @ after its host. ${ENCODE}`);
  }
  // Such a parameter, which may be a password, would be quoted later as part of a host, a master or a file's name.
  if (/&\w+=/.test(hosts + pathname) || /.\?ssl_|.\?sentinel/.test(search)) {
    throw new PlainError(
      'REDIS_URL has a misplaced parameter. Write ? before the first parameter, and & before each of the others.',
    );
  }
  const usesSentinel = protocol.endsWith('+sentinel:');
  const path = pathname.split('/').filter(Boolean);
  const masterName = usesSentinel ? path.shift() : undefined;
  if (usesSentinel && !masterName) {
    throw new PlainError('REDIS_URL does not name the master. Write it like redis+sentinel://HOST:26379/mymaster.');
  }
  if (!/^\d*$/.test(path.join('/'))) {
    throw new PlainError("REDIS_URL has a path that is not a database's number. Remove it, or write it like /1.");
  }
  return {
    endpoints: usesSentinel ? hosts.split(',').map((host) => parseEndpoint(host, 26379)) : [parseEndpoint(hosts, 6379)],
    masterName: masterName && decode(masterName),
    usesTls: protocol.startsWith('rediss'),
    username: decode(username),
    password: decode(password),
    database: Number(path.join('')),
    parameters: searchParams,
  };
}

/** The address without its credentials and parameters. */
export function describeAddress({ endpoints, masterName, usesTls, database }: RedisAddress): string {
  const scheme = usesTls ? 'rediss' : 'redis';
  const hosts = endpoints.map(({ host, port }) => `${host.includes(':') ? `[${host}]` : host}:${port}`).join(',');
  const server = masterName ? `${scheme}+sentinel://${hosts}/${masterName}` : `${scheme}://${hosts}`;
  return database ? `${server}/${database}` : server;
}

function parseEndpoint(text: string, usualPort: number): Endpoint {
  if (!URL.canParse(`redis://${text}`)) {
    throw new PlainError(`REDIS_URL has a host that is not written like HOST:PORT. ${ENCODE}`);
  }
  const { hostname, port } = new URL(`redis://${text}`);
  return { host: hostname.replace(/^\[|\]$/g, '') || 'localhost', port: Number(port || usualPort) };
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch (error) {
    passOver('decoding REDIS_URL', error);
    throw new PlainError(`REDIS_URL has a % that does not start a code such as %2F. ${ENCODE}`);
  }
}
