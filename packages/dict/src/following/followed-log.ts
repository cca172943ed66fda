import { outcomeOf, type StoredLog } from "@daybook/core";
import { randomId, Replica } from "@daybook/replica/internal";
import { DictLog } from "../log/dict-log.js";
import type { Following } from "./following.js";
import { Places } from "./places.js";
import { isSameRegistration, type Registration } from "./registry.js";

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
  let placed: readonly Registration[] = [];
  let appending: Promise<unknown> = Promise.resolve();
  let closing: Promise<void> | undefined;

  function withPlaces<Result>(work: (places: Places) => Promise<Result>): Promise<Result> {
    const places = new Places(storage, dict);
    return work(places).finally(() => places.close());
  }

  async function placeFollowers(): Promise<void> {
    const followers = await registry.current();
    const isPlaced = (follower: Registration) =>
      placed.some((other) => isSameRegistration(other, follower));
    if (!followers.every(isPlaced)) await withPlaces((places) => places.ensure(followers, stored));
    placed = followers;
  }

  const append: StoredLog["append"] = async (lines, condition) => {
    if (lines.length > 0) await placeFollowers();
    if (lines.length === 0 || placed.length === 0) return stored.append(lines, condition);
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

    append(lines, condition) {
      const appended = appending.then(() => append(lines, condition));
      appending = appended.catch(() => {});
      return appended;
    },

    async drop(base) {
      const followers = await registry.refresh();
      if (followers.length === 0) return stored.drop(base);
      const kept = await withPlaces((places) => places.firstUnseen(followers, base.id));
      if (kept >= base.position) return stored.drop(base);
      const past = new DictLog(dict, stored, new Replica({ showsPending: false }));
      await past.replay(() => past.position < kept);
      if (past.position > past.start) await stored.drop(past.summarize());
    },

    close() {
      closing ??= appending.then(() => stored.close()).finally(() => following.release());
      return closing;
    },
  };
  if (!savesAtExit || !stored.appendSync) return log;

  // An exiting process cannot wait for places, so they are stored while the dict is read. If that
  // fails, the first append tries again, and reports it.
  const placing = placeFollowers().catch(() => {});
  appending = placing;
  return {
    ...log,
    read: (from, limit) => stored.read(from, limit).finally(() => placing),
    appendSync(lines) {
      if (placed.length > 0) notices.addSync({ dict, append: randomId() });
      stored.appendSync!(lines);
    },
  };
}
