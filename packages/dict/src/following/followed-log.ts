import { outcomeOf, type StoredLog } from "@daybook/core";
import { randomId, Replica } from "@daybook/replica/internal";
import { DictLog } from "../log/dict-log.js";
import type { Following } from "./following.js";
import { Places } from "./places.js";

/**
 * A dict's log, whose followers hear of each append and lose no line to a drop. It releases
 * `following` when it closes.
 */
export function followedLog(
  following: Following,
  dict: string,
  stored: StoredLog,
  savesAtExit: boolean,
): StoredLog {
  const { storage, registry, notices } = following;
  let isFollowed = false;
  /** The tokens of the followers that are known to have a place. */
  let placed: readonly string[] = [];
  let last: Promise<unknown> = Promise.resolve();
  let closing: Promise<void> | undefined;

  function inTurn<Result>(step: () => Promise<Result>): Promise<Result> {
    const result = last.then(step);
    last = result.catch(() => {});
    return result;
  }

  async function placeFollowers(): Promise<void> {
    const tokens = (await registry.current()).map(({ token }) => token);
    isFollowed = tokens.length > 0;
    if (tokens.some((token) => !placed.includes(token))) {
      await Places.use(storage, dict, (places) => places.ensure(registry, stored));
    }
    placed = tokens;
  }

  const append: StoredLog["append"] = async (lines, condition) => {
    if (lines.length > 0) await placeFollowers();
    if (lines.length === 0 || !isFollowed) return stored.append(lines, condition);
    const notice = { dict, append: randomId() };
    const announceEnd = () => void notices.add({ ...notice, hasEnded: true });
    await notices.add(notice);
    try {
      const extent = await stored.append(lines, condition);
      announceEnd();
      return extent;
    } catch (error) {
      // An append that has failed may yet take effect, so followers are left to go on looking.
      outcomeOf(error)?.then(announceEnd, () => {});
      throw error;
    }
  };

  const log: StoredLog = {
    ...stored,
    appendSync: undefined,
    append: (lines, condition) => inTurn(() => append(lines, condition)),

    async drop(base) {
      const followers = await registry.refresh();
      if (followers.length === 0) return stored.drop(base);
      const kept = await Places.use(storage, dict, (all) => all.firstUnseen(followers, base.id));
      if (kept >= base.position) return stored.drop(base);
      const past = new DictLog(dict, stored, new Replica({ showsPending: false }));
      await past.replay(() => past.position < kept);
      if (past.position > past.start) await stored.drop(past.summarize());
    },

    close: () => (closing ??= last.then(() => stored.close()).finally(() => following.release())),
  };
  if (!savesAtExit || !stored.appendSync) return log;

  // An exiting process cannot wait for places, so they are stored while the dict is read, and for
  // each new follower. If that fails, the next append tries again, and reports it.
  const placeNow = () => inTurn(placeFollowers).catch(() => {});
  const placing = placeNow();
  const stopWatching = registry.watch(() => void placeNow());
  return {
    ...log,
    read: (from, limit) => stored.read(from, limit).finally(() => placing),
    appendSync(lines) {
      if (isFollowed) notices.addSync({ dict, append: randomId() });
      stored.appendSync!(lines);
    },
    close() {
      stopWatching();
      return log.close();
    },
  };
}
