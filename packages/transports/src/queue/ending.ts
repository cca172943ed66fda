import type { StoredLog } from "@daybook/core";
import type { HttpError } from "../http/http-error.js";
import type { Backlog, Waiting } from "./backlog.js";
import type { Sender } from "./sender.js";

/** What a queue shows to the code that watches for the end of its page or process. */
export interface EndingQueue {
  readonly backlog: Backlog;
  /** The outbox's log, if it is persistent. */
  readonly log: StoredLog | undefined;
  readonly hasOutbox: boolean;
  readonly sender: Sender;
  /** Waits for delivery, of the outbox too. Rejects after `patience` without progress. */
  readonly drain: (patience: number) => Promise<void>;
  /** Whether nothing is left to send, of this run's lines or of an earlier one's. */
  readonly isEmpty: () => boolean;
  /** Whether a flush has resolved, after which the program may think it safe to exit. */
  readonly hasBeenFlushed: () => boolean;
  readonly release: (() => void) | undefined;
  readonly nudge: () => void;
  /** Why the last attempt failed, if it did. */
  readonly failure: () => HttpError | undefined;
  /** The lines that are next to go, as far as that is known without asking storage. */
  readonly waiting: () => Waiting;
}

export interface EndWatch {
  /** Called after each line that is added. */
  readonly added?: () => void;
  readonly stop: () => void;
}

/** Hurries a queue when its page is hidden, and gives it a last chance when the page goes. */
export function watchPage(queue: EndingQueue): EndWatch {
  const { sender, log, hasOutbox, release, nudge, waiting } = queue;
  const page = globalThis.document?.defaultView;
  let isLastCallDue = false;

  function hurry(): void {
    release?.();
    sender.hidden();
    nudge();
  }

  function leave(): void {
    release?.();
    isLastCallDue = false;
    sender.leave(waiting(), { isStored: !!log, maySettle: !hasOutbox });
  }

  page?.document.addEventListener("visibilitychange", hurry);
  page?.addEventListener("pagehide", leave);
  return {
    added() {
      // The app's own `pagehide` listeners may run after ours, and log.
      if (!sender.isLeaving || hasOutbox || isLastCallDue) return;
      isLastCallDue = true;
      queueMicrotask(leave);
    },
    stop() {
      page?.document.removeEventListener("visibilitychange", hurry);
      page?.removeEventListener("pagehide", leave);
    },
  };
}
