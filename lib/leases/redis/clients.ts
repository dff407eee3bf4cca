// How ioredis is set up for a server, for Sentinel and for a Cluster.
import { Cluster, Redis, type RedisOptions } from 'ioredis';
import type { Endpoint, RedisAddress } from './address';
import { needsAnotherServer } from './failures';
import { tlsOptions } from './tls';

const RETRY_MS = 100;
const LONGEST_RETRY_MS = 300;

/** A client that reconnects by itself, and replaces a connection that has been silent for `silenceMs`. */
export function openClient(address: RedisAddress, silenceMs: number): Redis {
  return new Redis({
    ...commonOptions(address, silenceMs),
    ...(address.masterName ? sentinelOptions(address, silenceMs) : nodeOptions(address, address.endpoints[0])),
    db: address.database,
    retryStrategy: (failures) => Math.min(failures * RETRY_MS, LONGEST_RETRY_MS),
    reconnectOnError: needsAnotherServer,
    // Commands fail with their connection, so none is sent after its caller has given up.
    maxRetriesPerRequest: 0,
    // Subscriptions does that, since it has to know whether it worked.
    autoResubscribe: false,
  });
}

/** A client that follows keys from node to node. It ends if it can reach none. */
export function openCluster(address: RedisAddress, silenceMs: number, protocol: RedisOptions['protocol']): Cluster {
  return new Cluster([nodeOptions(address, address.endpoints[0])], {
    redisOptions: { ...commonOptions(address, silenceMs), protocol },
    // Each node needs TLS options of its own, and they need its name, not the IP address that it resolves to.
    natMap: (node) => {
      const colon = node.lastIndexOf(':');
      return nodeOptions(address, { host: node.slice(0, colon), port: Number(node.slice(colon + 1)) });
    },
    dnsLookup: (host, done) => done(null, host),
    slotsRefreshTimeout: silenceMs,
    enableReadyCheck: false,
    clusterRetryStrategy: () => null,
    maxRedirections: 3,
  });
}

function commonOptions({ username, password }: RedisAddress, silenceMs: number) {
  return {
    username,
    password,
    connectTimeout: silenceMs,
    socketTimeout: silenceMs,
    disconnectTimeout: 0,
    // Each of these would send commands that the least rights do not allow.
    enableReadyCheck: false,
    disableClientInfo: true,
    maintNotifications: 'disabled',
  } satisfies RedisOptions;
}

function nodeOptions(address: RedisAddress, { host, port }: Endpoint) {
  return { host, port, tls: tlsOptions(address, host) };
}

function sentinelOptions(address: RedisAddress, silenceMs: number) {
  const { endpoints, masterName, password, parameters } = address;
  const tls = tlsOptions(address);
  return {
    sentinels: endpoints,
    name: masterName,
    sentinelUsername: parameters.get('sentinelUsername') ?? undefined,
    // A Sentinel that has no password accepts any.
    sentinelPassword: parameters.get('sentinelPassword') ?? password,
    tls,
    sentinelTLS: tls,
    enableTLSForSentinelMode: address.usesTls,
    // After a planned failover the old primary takes writes for some seconds more. Only a Sentinel's message shows it.
    failoverDetector: true,
    sentinelReconnectStrategy: () => silenceMs,
    sentinelCommandTimeout: silenceMs,
    sentinelRetryStrategy: () => null,
    updateSentinels: false,
  } satisfies RedisOptions;
}
