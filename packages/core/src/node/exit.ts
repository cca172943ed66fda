// Runs last-moment work before the process dies, and leaves how it dies unchanged.
import { isatty } from "node:tty";
import { reportError } from "../report.js";

interface ExitState {
  readonly hooks: Set<(isFinal: boolean) => void>;
  listening: boolean;
  exiting: boolean;
}

let state: ExitState | undefined;

/** Shared by all copies of the package, each of which would take another's listener for the app's. */
function getState(): ExitState {
  const shared = globalThis as Record<symbol, ExitState>;
  return (state ??= shared[Symbol.for("daybook.exit.1")] ??=
    { hooks: new Set(), listening: false, exiting: false });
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

function listenForSignal(signal: NodeJS.Signals): void {
  // It goes first and is gone by the time that the others run, since some of them, as this one
  // does, end the process only if nobody else listens.
  process.prependOnceListener(signal, () => {
    runHooks(false);
    if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
    setImmediate(() => {
      getState().exiting = false;
      listenForSignal(signal);
    });
  });
}

function runHooks(isFinal: boolean): void {
  getState().exiting = true;
  for (const hook of getState().hooks) {
    try {
      hook(isFinal);
    } catch (error) {
      reportError(error);
    }
  }
}
