const epoch = Date.parse("2030-01-01");

/** Replaces the timers, `Date.now` and `performance.now` with a clock that moves only when told to. */
export function installClock() {
  const { setTimeout, clearTimeout, setInterval, clearInterval } = globalThis;
  const { now } = Date;
  const timers = new Set();
  let elapsed = 0;
  let ticks = 0;

  function start(callback, delay, repeats) {
    const timer = { callback, delay, repeats, ref: () => timer, unref: () => timer };
    timer.due = elapsed + (delay || 0);
    timers.add(timer);
    return timer;
  }
  const stop = (timer) => void timers.delete(timer);

  function firstDue(limit) {
    let first;
    for (const timer of timers) {
      if (timer.due <= limit && !(first?.due <= timer.due)) first = timer;
    }
    return first;
  }

  Object.assign(globalThis, {
    setTimeout: (callback, delay, ...values) => start(() => callback(...values), delay, false),
    setInterval: (callback, delay, ...values) => start(() => callback(...values), delay, true),
    clearTimeout: stop,
    clearInterval: stop,
  });
  Date.now = () => epoch + elapsed + ticks;
  performance.now = () => elapsed;

  return {
    /** Fires the timers that come due on the way. */
    advance(milliseconds) {
      const end = elapsed + milliseconds;
      for (let timer; (timer = firstDue(end));) {
        elapsed = timer.due;
        if (timer.repeats) timer.due += timer.delay || 1;
        else stop(timer);
        timer.callback();
      }
      elapsed = end;
    },
    /** Sets the date a millisecond on, with no timer firing, and gives the time. */
    tick() {
      ticks++;
      return Date.now();
    },
    uninstall() {
      Object.assign(globalThis, { setTimeout, clearTimeout, setInterval, clearInterval });
      Date.now = now;
      delete performance.now;
    },
  };
}
