// One patch of the console, shared by all that watch it, so that their order does not matter.
import { isHandling, sharedState } from "@daybook/core";
import { patch, quietly } from "../patch.js";

const methods = ["trace", "debug", "log", "info", "warn", "error", "assert"] as const;
export type ConsoleMethod = (typeof methods)[number];

export interface ConsoleWatcher {
  see(method: ConsoleMethod, parameters: readonly unknown[]): void;
  /** Whether the console itself shows nothing. */
  readonly silences?: boolean;
}

/** Records come first, so that an error is not the last of its own breadcrumbs. */
const roles = ["records", "breadcrumbs"] as const;
type Role = (typeof roles)[number];

interface Watch {
  readonly watchers: Map<Role, ConsoleWatcher>;
  restorers: (() => void)[];
  isPaused: boolean;
}

const currentWatch = () =>
  sharedState<Watch>("daybook.console.1", () => ({
    watchers: new Map(),
    restorers: [],
    isPaused: false,
  }));

/** Shows a watcher the app's calls of the console, until the function that it returns is called. */
export function watchConsole(role: Role, watcher: ConsoleWatcher): () => void {
  const watch = currentWatch();
  if (watch.watchers.size === 0) watch.restorers = methods.map(patchMethod);
  watch.watchers.set(role, watcher);
  return () => {
    watch.watchers.delete(role);
    if (watch.watchers.size > 0) return;
    for (const restore of watch.restorers) restore();
  };
}

/** No watcher sees the calls of the console that `print` makes. */
export function unwatched<Result>(print: () => Result): Result {
  const watch = currentWatch();
  const wasPaused = watch.isPaused;
  watch.isPaused = true;
  try {
    return print();
  } finally {
    watch.isPaused = wasPaused;
  }
}

function patchMethod(method: ConsoleMethod): () => void {
  return patch(console, method, (proceed, parameters) => {
    const { watchers, isPaused } = currentWatch();
    // A record of what a handler prints, or of a handler's failure, would come round for ever.
    const isOwnOutput = isHandling() || parameters[0] === "Daybook:";
    const isPassedAssertion = method === "assert" && parameters[0];
    if (isPaused || isOwnOutput || isPassedAssertion) return proceed();

    const shown = method === "assert" ? failedAssertion(parameters) : parameters;
    // On Node, `trace` and `assert` print through the other methods.
    return unwatched(() => {
      for (const role of roles) quietly(() => watchers.get(role)?.see(method, shown));
      return watchers.get("records")?.silences ? undefined : proceed();
    });
  });
}

function failedAssertion([, ...details]: readonly unknown[]): unknown[] {
  const [first, ...rest] = details;
  return typeof first === "string"
    ? [`Assertion failed: ${first}`, ...rest]
    : ["Assertion failed", ...details];
}
