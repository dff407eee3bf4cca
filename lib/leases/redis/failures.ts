// What each way of failing means for the person who set REDIS_URL.
import { messageOf, PlainError } from '../../errors/messages';
import { describeAddress, type RedisAddress } from './address';

/** `node` is set if the error came from a node of a Cluster. */
export type Failure = { error: unknown; node?: string };

/** Answers of a server that is starting, full or no longer the primary. */
const UNAVAILABLE = /^(LOADING|READONLY|BUSY|MASTERDOWN|NOREPLICAS)\b|-READONLY|max number of clients/;
const KEYS_ARE_MOVING = /\b(MOVED|ASK|TRYAGAIN|CLUSTERDOWN)\b/;
/** What ioredis says of a command whose connection has failed. */
const UNEXPLAINED = /Connection is closed|max retries per request|None of startup nodes|Cluster is ended/;
const CLOSED = 'the server closed the connection';
const BAD_CERTIFICATE = /certificate|_CERT|UNABLE_TO_VERIFY|alert unknown ca/i;
const NOT_REDIS = /Protocol error|Unknown RESP type/;
const SENTINEL_REFUSES = /Sentinel failed.*(NOAUTH|WRONGPASS|NOPERM)/;
const MANUAL = 'redis.md in the playwright-lanes manual';

const REMEDIES: [RegExp, string][] = [
  [
    SENTINEL_REFUSES,
    "Add the Sentinels' own credentials to REDIS_URL, like ?sentinelUsername=USER&sentinelPassword=PASSWORD.",
  ],
  [/^NOAUTH|unauthenticated/, 'Add the password to REDIS_URL, like redis://:PASSWORD@HOST.'],
  [/WRONGPASS|invalid password/, 'Fix the username and password in REDIS_URL.'],
  [/NOPERM|executing the script can't|ACL failure/, `Give the Redis user the rights that are listed in ${MANUAL}.`],
  [
    /scripts may not call TIME/,
    "Leases are timed by Redis's clock. If this is ElastiCache Serverless, use a node-based cache. Otherwise, allow TIME or use another Redis.",
  ],
  [
    /max number of clients/,
    'Redis is at its limit of connections. A run needs one for each worker, and one more. Use fewer workers or runs at once, or raise the limit (maxclients).',
  ],
  [/DB index|SELECT is not allowed/, "Remove the database's number from the end of REDIS_URL, or use one that exists."],
  [/READONLY/, 'This server is a read-only replica. Set REDIS_URL to the URL of the primary.'],
  [KEYS_ARE_MOVING, 'The Cluster is not serving these keys. Check it with "redis-cli --cluster check".'],
  [
    /unknown command .sentinel/i,
    'This server is not a Sentinel. Give the ports of the Sentinels, or remove +sentinel from REDIS_URL.',
  ],
  [
    /unknown command/,
    'Set REDIS_URL to a server that runs Lua scripts. For a Sentinel, write redis+sentinel://HOST:PORT/MASTER.',
  ],
  [
    /no Sentinel answered/,
    'Start a Sentinel, or fix the hosts and ports in REDIS_URL. If they use TLS, write rediss+sentinel:// and check the ssl_ parameters.',
  ],
  [/no Sentinel knows/, 'Fix the name of the master in REDIS_URL. "redis-cli SENTINEL MASTERS" lists the names.'],
  [/^OOM|MISCONF/, 'The server refuses to write. Free some of its memory or disk.'],
  [NOT_REDIS, 'The server at this port does not answer like Redis. Fix the port in REDIS_URL.'],
  [/altnames/, 'Use a host name that the certificate lists, or add ssl_check_hostname=false to REDIS_URL.'],
  [
    /alert (certificate|bad certificate|unknown ca)/,
    'The server needs a client certificate that it trusts. Add it to REDIS_URL, like ?ssl_certfile=FILE&ssl_keyfile=FILE.',
  ],
  [
    BAD_CERTIFICATE,
    'If a private authority signed the certificate, add ?ssl_ca_certs=FILE to REDIS_URL. To accept any certificate, as Heroku requires, add ?ssl_cert_reqs=none.',
  ],
  [/ENOTFOUND|EAI_AGAIN/, 'Fix the host name in REDIS_URL.'],
  [/ECONNREFUSED/, 'Start Redis, or fix the host and port in REDIS_URL.'],
];

export function isReply(error: unknown): boolean {
  return error instanceof Error && error.name === 'ReplyError';
}

export function isUnexplained(error: unknown): boolean {
  return UNEXPLAINED.test(messageOf(error));
}

/** A new connection may lead to the server that has taken over. */
export function needsAnotherServer(error: unknown): boolean {
  return UNAVAILABLE.test(messageOf(error));
}

/** May the same command succeed later? */
export function isPassing(error: unknown): boolean {
  const cause = causeOf(error);
  if (isReply(error)) return UNAVAILABLE.test(cause) || KEYS_ARE_MOVING.test(cause);
  return ![NOT_REDIS, BAD_CERTIFICATE, SENTINEL_REFUSES].some((pattern) => pattern.test(cause));
}

export function explainFailure({ error, node }: Failure, address: RedisAddress): PlainError {
  const cause = causeOf(error);
  const remedy = REMEDIES.find(([pattern]) => pattern.test(cause))?.[1] ?? guessRemedy(cause, address);
  const where = node ? `\nIt is a Cluster, and the error came from its node ${node}.` : '';
  return new PlainError(`Cannot use Redis at ${describeAddress(address)} (REDIS_URL): ${cause}${where}\n${remedy}`);
}

/** For a server that has said nothing. One that uses TLS cannot say that it has too many connections. */
function guessRemedy(cause: string, { usesTls }: RedisAddress): string {
  const scheme = usesTls ? 'redis:// if the server has no TLS' : 'rediss:// if the server needs TLS';
  const check = /timeout|timed out|ETIMEDOUT|UNREACH/i.test(cause)
    ? 'Check that Redis is running and that no firewall blocks it. If it is only slow, raise LEASE_SECONDS.'
    : 'Check that Redis is running and is not at its limit of connections (maxclients).';
  return `${check} Start REDIS_URL with ${scheme}.`;
}

function causeOf(error: unknown): string {
  // A name with several IP addresses fails with an error for each.
  const message = messageOf(error instanceof AggregateError ? error.errors[0] : error);
  // A server quotes the arguments of a command that it does not know, and that command may be AUTH.
  const cause = message.replace(/(, with args|\. Please report this).*/s, '').trim();
  if (!cause.startsWith('All sentinels')) return UNEXPLAINED.test(cause) ? CLOSED : cause;
  const [, last] = cause.split('Last error: ');
  if (!last) return 'no Sentinel knows this master';
  // ioredis keeps to itself why a Sentinel could not be reached.
  return UNEXPLAINED.test(last) ? 'no Sentinel answered' : `a Sentinel failed: ${last}`;
}
