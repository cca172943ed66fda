import { setTimeout as sleep } from "node:timers/promises";
import { parseRolledPath } from "@daybook/core/node";
import { findSource, type Source } from "../sources.js";
import { FollowedFile } from "./followed-file.js";
import { FollowedSeries } from "./followed-series.js";

/** Polling works on every file system, network ones included, and change events do not. */
const millisecondsBetweenLooks = 100;

interface Followed {
  /** The lines added since the last call, in batches. */
  readNew(): AsyncGenerator<string[]>;
}

/** Streams and archives cannot be followed, and of a rolling log's files only the last grows. */
export function chooseFollowed(sources: readonly Source[]): Source[] {
  const lastByLog = new Map<string, Source>();
  for (const source of sources) {
    if (source.kind === "stream" || source.kind === "archive") continue;
    const rolled = source.kind === "rolled" ? undefined : parseRolledPath(source.path);
    lastByLog.set(rolled ? `${rolled.prefix}.*` : source.path, source);
  }
  return [...lastByLog.values()];
}

/** Yields the logs' lines in batches for ever, starting with those that are there. */
export async function* followLogs(sources: readonly Source[]): AsyncGenerator<string[]> {
  const logs = new Map<Source, Followed | undefined>();
  for (;;) {
    for (const source of sources) {
      const log = logs.get(source) ?? startFollowing(source);
      logs.set(source, log);
      if (log) yield* log.readNew();
    }
    await sleep(millisecondsBetweenLooks);
  }
}

/** Until a missing log appears, there is no telling whether it is one file or rolls. */
function startFollowing(source: Source): Followed | undefined {
  const { kind, path } = source.kind === "missing" ? findSource(source.path) : source;
  if (kind === "missing") return undefined;
  if (kind === "rolled") return new FollowedSeries(path);
  const first = parseRolledPath(path);
  return first ? new FollowedSeries(first.prefix, first) : new FollowedFile(path);
}
