// Redis runs each script as one atomic step, on its own clock.
import { EXCLUSIVE, RUNNING } from './keys';

export const KEY_NAMES = ['alive', 'claims', 'holders', 'running', 'waiting'];

/** Every script starts by dropping the processes whose lease has run out. */
const PRELUDE = `
local alive, claims, holders, running, waiting = unpack(KEYS)
local owner, leaseMs = ARGV[1], tonumber(ARGV[2])
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)

local function drop(who)
  local text = redis.call('HGET', claims, who)
  if not text then return end
  for _, key in ipairs(cjson.decode(text).holds) do redis.call('HDEL', holders, key) end
  redis.call('HDEL', claims, who)
  redis.call('SREM', running, who)
  redis.call('SREM', waiting, who)
end

local function hasOthers(set)
  return redis.call('SCARD', set) > redis.call('SISMEMBER', set, owner)
end

local function wakeWaiters()
  if hasOthers(waiting) then redis.call('PUBLISH', waiting, '') end
end

for _, dead in ipairs(redis.call('ZRANGEBYSCORE', alive, '-inf', now)) do
  drop(dead)
  redis.call('ZREM', alive, dead)
end
`;

/** ARGV: the new claim; the claim that the owner relies on, or ''; 'unless queue' or ''. */
export const PUT = `${PRELUDE}
local text, expected = ARGV[3], ARGV[4]
local stored = redis.call('HGET', claims, owner)
-- The same text again is a repeat of a call whose answer was lost.
if stored == text then return 'ok' end
if expected ~= '' and stored ~= expected then return 'lost' end
if ARGV[5] ~= '' and hasOthers(waiting) then return 'refused' end

local claim = cjson.decode(text)
for _, key in ipairs(claim.holds) do
  local holder = redis.call('HGET', holders, key == '${RUNNING}' and '${EXCLUSIVE}' or key)
  if holder and holder ~= owner then return 'refused' end
  if key == '${EXCLUSIVE}' and hasOthers(running) then return 'refused' end
end

drop(owner)
for _, key in ipairs(claim.holds) do
  if key == '${RUNNING}' then redis.call('SADD', running, owner) else redis.call('HSET', holders, key, owner) end
end
if #claim.wants > 0 then redis.call('SADD', waiting, owner) end
redis.call('HSET', claims, owner, text)
redis.call('ZADD', alive, now + leaseMs, owner)
wakeWaiters()
return 'ok'`;

/** ARGV: the owner's live neighbours. Renewing never brings a dropped claim back. Answers whether the owner has one. */
export const RENEW = `${PRELUDE}
redis.call('ZADD', alive, now + leaseMs, owner)
for i = 3, #ARGV do
  local expiry = redis.call('ZSCORE', alive, ARGV[i])
  if expiry and tonumber(expiry) < now + leaseMs then redis.call('ZADD', alive, now + leaseMs, ARGV[i]) end
end
return redis.call('HEXISTS', claims, owner)`;

export const LEAVE = `${PRELUDE}
drop(owner)
redis.call('ZREM', alive, owner)
wakeWaiters()`;

export const CLAIMS = `${PRELUDE} return redis.call('HVALS', claims)`;
export const OWNERS = `${PRELUDE} return redis.call('ZRANGE', alive, 0, -1)`;
export const NOW = `${PRELUDE} return now`;
