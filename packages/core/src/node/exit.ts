// Runs last-moment work before the process dies, and leaves how it dies unchanged.
import { isatty } from "node:tty";
import { reportError } from "../loggers/report.js";
import { sharedState } from "../platform/shared-state.js";

interface ExitState {
  readonly hooks: Set<(isFinal: boolean) => void>;
  listening: boolean;
  exiting: boolean;
  /** Set while the app's own listeners decide what comes of a signal. Older copies never set it. */
  mayLiveOn?: boolean;
}

let state: ExitState | undefined;

/** Shared by all copies of the package, each of which would take another's listener for the app's. */
function getState(): ExitState {
  state ??= sharedState<ExitState>("daybook.exit.1", () => ({
    hooks: new Set(),
    listening: false,
    exiting: false,
  }));
  return state;
}

/**
 * Calls a synchronous `hook` on `process.exit()`, a natural end, an uncaught error and SIGTERM, and
 * returns a function that cancels it. An app that handles the signal may live on, so a hook must
 * only save what is held, and may run more than once. `isFinal` says that there is no later turn.
 */
export function onExit(hook: (isFinal: boolean) => void): () => void {
  const { hooks, listening } = getState();
  if (!listening) listen();
  hooks.add(hook);
  return () => void hooks.delete(hook);
}

/** Whether the hooks have run and there may be no later turn: what is held now must be saved now. */
export function isExiting(): boolean {
  return getState().exiting;
}

/** Whether the process is sure to end, so that waiting for an output holds up no other work. */
export function isDying(): boolean {
  const { exiting, mayLiveOn } = getState();
  return exiting && !mayLiveOn;
}

function listen(): void {
  getState().listening = true;
  process.on("exit", () => runHooks(true));
  listenForSignal("SIGTERM");
  // A listener cannot run during a busy loop, and a person's Ctrl-C must be able to stop one.
  if (![0, 1, 2].some(isatty)) listenForSignal("SIGINT");
  // A signal that came during the program's last turn is only seen if the loop turns once more.
  // That fires this event again, which the app's own listeners might not expect.
  process.once("beforeExit", () => {
    if (process.listenerCount("beforeExit") === 0) setImmediate(() => {});
  });
}

/**
 * The listener goes first and is gone by the time that the others run. Some of them, as this one
 * does, end the process only if nobody else listens, and some are gone once they have been called.
 */
function listenForSignal(signal: NodeJS.Signals): void {
  function onSignal(): void {
    process.off(signal, onSignal);
    runHooks(false, process.listenerCount(signal) > 0);
    if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
    const stopWatching = beforeRaisedAgain(signal, () => runHooks(false));
    setImmediate(() => {
      stopWatching();
      getState().exiting = false;
      process.prependListener(signal, onSignal);
    });
  }

  function moveToFront(): void {
    if (process.listeners(signal).indexOf(onSignal) <= 0) return;
    // Adding comes first, since a signal with no listener is fatal. `off` removes the later copy.
    process.prependListener(signal, onSignal);
    process.off(signal, onSignal);
  }

  process.prependListener(signal, onSignal);
  process.on("newListener", (event, listener) => {
    // This event comes before the listener is added, and no signal comes before a microtask.
    if (event === signal && listener !== onSignal) void Promise.resolve().then(moveToFront);
  });
}

/**
 * Many listeners, such as signal-exit's and Nest's, end by removing themselves and sending the signal
 * again. While ours is off that kills at once, with no event, so the call itself is the only notice.
 */
function beforeRaisedAgain(signal: NodeJS.Signals, action: () => void): () => void {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- it is put back as it was
  const { kill } = process;
  const watchedKill: typeof kill = (pid, sent = "SIGTERM") => {
    if (pid === process.pid && sent === signal && process.listenerCount(signal) === 0) action();
    return kill.call(process, pid, sent);
  };
  process.kill = watchedKill;
  return () => {
    if (process.kill === watchedKill) process.kill = kill;
  };
}

function runHooks(isFinal: boolean, mayLiveOn = false): void {
  Object.assign(getState(), { exiting: true, mayLiveOn });
  for (const hook of getState().hooks) {
    try {
      hook(isFinal);
    } catch (error) {
      reportError(error);
    }
  }
}
