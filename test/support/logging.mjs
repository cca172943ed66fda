import { randomUUID } from "node:crypto";
import { getLogger, getNamespace, memoryHandler } from "@daybook/core";
import { onTestFinished } from "vitest";

/** A namespace that no other test uses, emptied when the current test ends. */
export function freshNamespace() {
  const namespace = getNamespace([randomUUID()]);
  onTestFinished(() => namespace.configure({ handlers: [], reset: true }));
  return namespace;
}

/** The logger `app`, under a root that keeps every level in `memory` unless told otherwise. */
export function remember(configuration) {
  const namespace = freshNamespace();
  const memory = memoryHandler();
  namespace.configure({ level: "trace", handlers: [memory], ...configuration });
  return {
    namespace,
    memory,
    log: namespace.getLogger("app"),
    last: () => memory.records.at(-1),
    messages: () => memory.records.map(({ message }) => message),
  };
}

/** The messages of all that Daybook reports during the current test. */
export function listenForReports() {
  const reports = [];
  onTestFinished(getLogger().on("error", (error) => reports.push(error.message)));
  return reports;
}

export function sampleRecord(fields) {
  return {
    timestamp: new Date("2026-01-02T03:04:05.678Z"),
    level: "info",
    levelnum: 20,
    name: "app",
    message: "hello",
    tags: {},
    hostname: "web1",
    pid: 7,
    ...fields,
  };
}
