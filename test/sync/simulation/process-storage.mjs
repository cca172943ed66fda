const never = () => new Promise(() => {});

/**
 * One process's view of a shared storage. Each call waits for the scheduler before it takes effect
 * and again before it answers, appends fail as the contract allows, and after `crash` nothing
 * answers at all.
 */
export function processStorage(disk, world, onAppend = () => {}) {
  const { random, scheduler } = world;
  const handles = [];
  let isDead = false;
  const turn = () => scheduler.turn().then(() => (isDead ? never() : undefined));
  const scheduled =
    (action) =>
    async (...parameters) => {
      await turn();
      const result = await action(...parameters);
      if (random.chance(0.5) || isDead) await turn();
      return result;
    };

  function open(name) {
    const log = disk.open(name);
    handles.push(log);
    return {
      append: scheduled(async (lines, condition) => {
        const fails = world.isFaulty && random.chance(0.04);
        const kept = fails ? lines.slice(0, random.below(lines.length + 1)) : lines;
        const extent = await log.append(kept, condition);
        if (extent) onAppend(kept);
        if (fails) throw new Error("The disk failed.");
        return extent;
      }),
      // Short pages put every page boundary to the test.
      read: scheduled((from, limit = Infinity) =>
        log.read(from, Math.min(limit, random.pick([1, 3, 1000, 1000]))),
      ),
      saveCheckpoint: scheduled(log.saveCheckpoint),
      readCheckpoint: scheduled(log.readCheckpoint),
      drop: scheduled((base) => log.drop(world.alterBase?.(base) ?? base)),
      tryLock: scheduled(log.tryLock),
      watch: (listener) => log.watch(() => void turn().then(listener)),
      close: scheduled(log.close),
    };
  }

  return {
    ...disk,
    open,
    get isDead() {
      return isDead;
    },
    crash() {
      isDead = true;
      for (const log of handles) void log.close();
    },
  };
}
