import type { StoredLog } from "@daybook/core";
import type { HttpError } from "../http/http-error.js";
import type { Backlog, Waiting } from "./backlog.js";
import type { Sender } from "./sender.js";

/** What a queue shows to the code that watches for the end of its page or process. */
export interface EndingQueue {
  readonly backlog: Backlog;
  /** The outbox's log, if it is persistent. */
  readonly log: StoredLog | undefined;
  readonly sender: Sender;
  readonly flush: (patience: number) => Promise<void>;
  readonly release: (() => void) | undefined;
  readonly nudge: () => void;
  /** Why the last attempt failed, if it did. */
  readonly failure: () => HttpError | undefined;
  /** The lines that are next to go, as far as that is known without asking storage. */
  readonly waiting: () => Waiting | undefined;
}

export interface EndWatch {
  /** Called after each line that is added. */
  readonly added?: () => void;
  readonly stop: () => void;
}

/** Without an outbox, what does not leave with the page is lost, so order gives way. */
const maxLastRequests = 10;

/** Hurries a queue when its page is hidden, and gives it a last chance when the page goes. */
export function watchPage({ sender, log, release, nudge, waiting }: EndingQueue): EndWatch {
  const page = globalThis.document?.defaultView;
  const hurry = () => {
    release?.();
    sender.hidden();
    nudge();
  };
  const leave = () => {
    release?.();
    sender.leave(waiting()?.lines ?? [], log ? 1 : maxLastRequests);
  };
  page?.document.addEventListener("visibilitychange", hurry);
  page?.addEventListener("pagehide", leave);
  return {
    stop() {
      page?.document.removeEventListener("visibilitychange", hurry);
      page?.removeEventListener("pagehide", leave);
    },
  };
}
