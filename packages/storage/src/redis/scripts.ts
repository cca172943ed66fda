// Each operation is one Lua script, and so atomic. KEYS are a log's head, its lines and its lock.
// Redis never undoes a script, so each checks everything before its first write.
// A server that is out of memory refuses only a script's first write, and never a deletion.
import { formatVersion, pageSize } from "../rules.js";

export interface Script {
  readonly source: string;
  /** Whether running it twice is harmless, so that it can be sent again after a lost reply. */
  readonly repeatable: boolean;
}

/** How much of the note of recent appends is kept, in characters: about thirty of them. */
const recentLength = 1000;
/** A checkpoint this short, such as an outbox's position, is saved even on a full server. */
const tinyCheckpoint = 64;

const readHead = `
local head = redis.call('HMGET', KEYS[1], 'version', 'id', 'start', 'end')
if head[1] and head[1] ~= '${formatVersion}' then
  return redis.error_reply('ERR ' .. KEYS[1] .. ' has storage format ' .. head[1] .. ': upgrade Daybook to open it.')
end
local id, start, finish = head[2] or '', tonumber(head[3] or 0), tonumber(head[4] or 0)
local function digits(number) return string.format('%d', number) end
`;

/**
 * Takes a random token, "=" and the wanted id or else "", the wanted end or "", the sender, then
 * pieces. The token is a new log's id. It also tells a repeat, since a Sentinel client sends a
 * command again by itself when the reply is lost.
 */
export const append: Script = {
  repeatable: false,
  source: `${readHead}
local recent = redis.call('HGET', KEYS[1], 'recent') or ''
local _, repeatAt = string.find(recent, ARGV[1] .. '=', 1, true)
local earlierEnd = repeatAt and string.match(recent, '^(%d+) ', repeatAt + 1)
if earlierEnd then return {id, start, tonumber(earlierEnd)} end
if ARGV[2] ~= '' and ARGV[2] ~= '=' .. id then return {} end
if ARGV[3] ~= '' and tonumber(ARGV[3]) ~= finish then return {} end
if #ARGV == 4 then return {id, start, finish} end
if id == '' then
  id = ARGV[1]
  if redis.call('EXISTS', KEYS[2]) == 1 then redis.call('DEL', KEYS[2]) end
end
for index = 5, #ARGV, 2 do
  local from = finish
  finish = finish + tonumber(ARGV[index])
  redis.call('XADD', KEYS[2], digits(finish) .. '-0', 'from', digits(from), 'lines', ARGV[index + 1])
end
redis.call('HSET', KEYS[1], 'version', '${formatVersion}', 'id', id, 'start', digits(start), 'end', digits(finish),
  'recent', string.sub(ARGV[1] .. '=' .. digits(finish) .. ' ' .. recent, 1, ${recentLength}))
redis.pcall('PUBLISH', KEYS[1], ARGV[4])
return {id, start, finish}`,
};

/** Takes a random token, which tells a repeat, the sender, an id, a position and perhaps a text. */
export const create: Script = {
  repeatable: false,
  source: `${readHead}
local note = ARGV[1] .. '=' .. ARGV[4] .. ' '
if id ~= '' then return string.find(redis.call('HGET', KEYS[1], 'recent') or '', note, 1, true) and 1 or 0 end
redis.call('HSET', KEYS[1], 'version', '${formatVersion}', 'id', ARGV[3], 'start', ARGV[4], 'end', ARGV[4], 'recent', note)
if ARGV[5] then redis.call('HSET', KEYS[1], 'base', ARGV[5]) end
redis.call('DEL', KEYS[2])
redis.pcall('PUBLISH', KEYS[1], ARGV[2])
return 1`,
};

/** Takes a position and a limit. Gives the extent, the first piece's position and the pieces. */
export const read: Script = {
  repeatable: true,
  source: `${readHead}
local position = math.max(tonumber(ARGV[1]), start)
local last = math.min(position + tonumber(ARGV[2]), finish)
local reply, size = {id, start, finish, position}, 0
while position < last and size < ${pageSize} and #reply < 2000 do
  local entry = redis.call('XRANGE', KEYS[2], digits(position + 1), '+', 'COUNT', 1)[1]
  if not entry or tonumber(entry[2][2]) > position then
    return redis.error_reply('ERR ' .. KEYS[2] .. ' has lost line ' .. digits(position) .. ': was it evicted or trimmed?')
  end
  if size == 0 then reply[4] = tonumber(entry[2][2]) end
  reply[#reply + 1] = entry[2][4]
  size = size + #entry[2][4]
  position = tonumber(string.match(entry[1], '%d+'))
end
return reply`,
};

const placeCheckpoint = `${readHead}
local position = tonumber(ARGV[2])
if id == '' or ARGV[1] ~= id or position < start or position > finish then return end
local savedAt = tonumber(redis.call('HGET', KEYS[1], 'savedAt') or 0)
`;

/** Takes an id, a position and a text. */
export const saveCheckpoint: Script = {
  repeatable: true,
  source: `${placeCheckpoint}
if position < savedAt then return end
if #ARGV[3] <= ${tinyCheckpoint} then redis.call('HDEL', KEYS[1], 'saved') end
redis.call('HSET', KEYS[1], 'savedAt', ARGV[2], 'saved', ARGV[3])`,
};

/** Takes an id, a position and perhaps a text. */
export const drop: Script = {
  repeatable: true,
  source: `${placeCheckpoint}
if position == start then return end
redis.call('XTRIM', KEYS[2], 'MINID', digits(position + 1))
redis.call('HDEL', KEYS[1], 'base')
if savedAt <= position then redis.call('HDEL', KEYS[1], 'savedAt', 'saved') end
if ARGV[3] then redis.call('HSET', KEYS[1], 'base', ARGV[3]) end
redis.call('HSET', KEYS[1], 'start', ARGV[2])`,
};

/** Takes "latest" or "base". Gives an id, a position and a text, or nothing. */
export const readCheckpoint: Script = {
  repeatable: true,
  source: `${readHead}
local savedAt = ARGV[1] == 'latest' and redis.call('HGET', KEYS[1], 'savedAt')
local text = redis.call('HGET', KEYS[1], savedAt and 'saved' or 'base')
return text and {id, tonumber(savedAt or start), text} or {}`,
};

export const remove: Script = {
  repeatable: false,
  source: `
redis.call('DEL', KEYS[1], KEYS[2])
redis.pcall('PUBLISH', KEYS[1], '')`,
};

/** Takes a token, a lease in milliseconds, and "take" or "renew". A lease of 0 releases. */
export const lease: Script = {
  repeatable: true,
  source: `
local holder = redis.call('GET', KEYS[3])
if holder ~= ARGV[1] and (holder or ARGV[3] ~= 'take') then return 0 end
-- Deleting first lets a full server grant the lease, without which no outbox could free memory.
redis.call('DEL', KEYS[3])
if ARGV[2] ~= '0' then redis.call('SET', KEYS[3], ARGV[1], 'PX', ARGV[2]) end
return 1`,
};
