import { isError, isObject } from "@daybook/core";

/** What is known of an uncaught error, beside the error itself. */
interface Circumstances {
  readonly uncaught: "error" | "rejection";
  /** The script, line and column. */
  readonly source?: string;
  /** Only for one that happened before anybody listened. */
  readonly timestamp?: Date;
}

export type UncaughtListener = (thrown: unknown, circumstances: Circumstances) => void;

const eventTypes = ["error", "unhandledrejection"];

/** Listens to a page's or a worker's errors, and leaves the browser to show them as usual. */
export function capturePageErrors(listener: UncaughtListener): () => void {
  const onEvent = (event: Event) => listener(...readEvent(event));

  for (const event of takeEarlyEvents()) {
    const [thrown, circumstances] = readEvent(event);
    const timestamp = new Date(Date.now() - (performance.now() - event.timeStamp));
    listener(thrown, { ...circumstances, timestamp });
  }
  for (const type of eventTypes) globalThis.addEventListener?.(type, onEvent);
  return () => {
    for (const type of eventTypes) globalThis.removeEventListener?.(type, onEvent);
  };
}

function readEvent(event: Event): [thrown: unknown, circumstances: Circumstances] {
  if (event.type === "unhandledrejection") return [reasonOf(event), { uncaught: "rejection" }];
  const { message, filename, lineno, colno } = event as Partial<ErrorEvent>;
  // A thrown string has no stack, and another origin's script gives a message alone.
  const thrown: unknown = (event as ErrorEvent).error ?? message ?? event;
  const source = filename && `${filename}:${lineno}:${colno}`;
  return [thrown, { uncaught: "error", ...(source && { source }) }];
}

/** A promise library makes an event of its own, whose `detail` holds the reason or is the reason. */
function reasonOf(event: Event): unknown {
  if ("reason" in event) return event.reason;
  const { detail } = event as CustomEvent<unknown>;
  // An error may have a `reason` of its own.
  return isObject(detail) && !isError(detail) && "reason" in detail ? detail.reason : detail;
}

/** What the manual's few inline lines have kept. They stop keeping once their list is gone. */
function takeEarlyEvents(): Event[] {
  const page = globalThis as { daybookEarlyErrors?: Event[] };
  const events = page.daybookEarlyErrors;
  if (!Array.isArray(events)) return [];
  page.daybookEarlyErrors = undefined;
  return events;
}
