import { seededRandom } from "../../support/random.mjs";
import { installClock } from "./clock.mjs";

const { setImmediate } = globalThis;

/** Takes over time, chance and the order of all I/O, so that a seed decides a whole run. */
export function takeControl(random) {
  const clock = installClock();
  const originalRandom = Math.random;
  Math.random = random.next;
  // An id that is made once in a process must not shift the choices of the first run in it.
  const ids = seededRandom(random.below(2 ** 32));
  crypto.getRandomValues = (array) => {
    for (let index = 0; index < array.length; index++) array[index] = ids.below(2 ** 32);
    return array;
  };
  const waiting = [];
  const settle = () => new Promise((resolve) => setImmediate(resolve));

  /** Lets one waiting step go on, chosen at random. With none, time passes. */
  async function step() {
    if (waiting.length === 0) clock.advance(250);
    else waiting.splice(random.below(waiting.length), 1)[0]();
    await settle();
  }

  return {
    step,
    /** Resolves when the scheduler chooses it. */
    turn: () => new Promise((resolve) => waiting.push(resolve)),
    wait: clock.advance,
    tick: clock.tick,
    /** Runs steps until a promise settles. */
    async finish(promise) {
      let isSettled = false;
      promise.finally(() => (isSettled = true)).catch(() => {});
      for (let steps = 0; !isSettled; steps++) {
        if (steps > 50_000) throw new Error("The run is stuck.");
        await step();
      }
      return promise;
    },
    async release() {
      await settle();
      clock.uninstall();
      Math.random = originalRandom;
      delete crypto.getRandomValues;
    },
  };
}
