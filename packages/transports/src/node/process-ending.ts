import { reportError } from "@daybook/core";
import { isExiting, onExit } from "@daybook/core/node";
import { refusesEndpoint } from "../http/blame.js";
import { headersOf, type PlainPost } from "../http/endpoint.js";
import { watchPage, type EndingQueue, type EndWatch } from "../queue/ending.js";
import type { Sender } from "../queue/sender.js";
import { postSync } from "./post-sync.js";

/** How long a process with nothing else to do waits for a delivery that makes no progress. */
const patience = 3000;

/** All queues share one listener for each of the process's events. */
const queues = new Set<{ release?: () => void; lastChance(): void; reportLoss(): void }>();
const giveLastChances = () => queues.forEach((queue) => queue.lastChance());
const reportLosses = () => queues.forEach((queue) => queue.reportLoss());

/** Has every handler queue what it holds back, for the last flush of a process that has crashed. */
export function releaseAll(): void {
  for (const queue of queues) queue.release?.();
}

/** Lets a queue finish when its process runs out of work, and saves it when the process exits. */
export function watchProcess(queue: EndingQueue): EndWatch {
  const { backlog, log, sender } = queue;
  let waitedFor: number | undefined;

  function lastChance(): void {
    queue.release?.();
    // The event comes again after each wait.
    if (queue.isEmpty() || waitedFor === backlog.end) return;
    waitedFor = backlog.end;
    const failure = queue.failure();
    if (refusesEndpoint(failure) || (failure?.timeout ?? 0) >= patience) return;
    // What this leaves undelivered is reported on exit.
    queue.drain(patience).catch(() => {});
  }

  function saveNow(): void {
    const held = backlog.peek();
    if (!held.lines.length || !log?.appendSync) return;
    log.appendSync([...held.lines, ...sender.notice(held.lost)]);
    void held.settle(held.lines.length);
  }

  /** A flush may leave counts behind, and cannot know that the process is about to exit. */
  function postNow(): void {
    // These lines have had their last chance, or would only delay the exit.
    if (waitedFor === backlog.end || queue.failure()) return;
    const held = backlog.peek();
    const post = held.lines.length > 0 && lastPost(sender, held.lines);
    if (post && postSync(post, patience)) void held.settle(held.lines.length);
  }

  function reportLoss(): void {
    const count = backlog.length;
    const remedy = queue.release ? "the handler's close()" : "flush()";
    const reason = queue.failure()?.message ?? `await ${remedy} before exiting`;
    // Not as the handler's, whose one report on the console may have said that records were kept.
    if (count > 0) {
      reportError(sender.error(`the process ended with ${count} undelivered (${reason}).`));
    }
  }

  // This also runs on a signal that the app goes on to handle, so it is no place to report a loss.
  const cancelExit = onExit((isFinal) => {
    queue.release?.();
    saveNow();
    if (isFinal && queue.hasBeenFlushed()) postNow();
  });
  const watched = { release: queue.release, lastChance, reportLoss };
  if (!queues.size) process.on("beforeExit", giveLastChances).on("exit", reportLosses);
  queues.add(watched);
  // Electron and test environments have a page as well.
  const page = watchPage(queue);
  return {
    added() {
      if (isExiting()) saveNow();
      page.added?.();
    },
    stop() {
      page.stop();
      cancelExit();
      queues.delete(watched);
      if (!queues.size) process.off("beforeExit", giveLastChances).off("exit", reportLosses);
    },
  };
}

/**
 * The one request in which these lines can go while the process exits. There is none if the app's
 * own `fetch` or authenticator must see each request.
 */
function lastPost(
  { options, destination }: Sender,
  lines: readonly string[],
): PlainPost | undefined {
  if (!destination.lastBody || options.fetch || options.authenticator) return undefined;
  return {
    url: String(options.url),
    headers: headersOf(options),
    body: destination.lastBody(lines),
  };
}
