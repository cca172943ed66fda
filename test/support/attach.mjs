import { randomUUID } from "node:crypto";
import { getNamespace } from "@daybook/core";
import { onTestFinished } from "vitest";

/** A logger of its own for some handlers, and the messages of the reports about them. */
export function attach(...handlers) {
  const namespace = getNamespace([randomUUID()]);
  namespace.configure({ level: "debug", handlers });
  const log = namespace.getLogger("app");
  const reports = [];
  const stop = log.on("error", (error, handler) => {
    if (handlers.includes(handler)) reports.push(error.message);
  });
  onTestFinished(async () => {
    await Promise.allSettled(handlers.map((handler) => handler.close?.()));
    stop();
  });
  return { log, reports, namespace };
}
