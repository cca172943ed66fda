import { inTime, type Checkpoint, type LogPage, type StoredLog } from "@daybook/core";
import { HandleResources } from "../handle-resources.js";
import { extentOf, holds, missingLog } from "../rules.js";
import type { Watchers } from "../watchers.js";
import { readSavedCheckpoint } from "./checkpoint-file.js";
import { cannotSync, syncDirectory } from "./durability.js";
import { FileAppender } from "./file-appender.js";
import { elect } from "./file-election.js";
import { readWholeHeader } from "./file-header.js";
import { createLog, dropLines, saveCheckpoint } from "./file-rewrites.js";
import type { LogFile } from "./log-file.js";
import { ifPossible, withPath } from "./system-errors.js";

/** Only a disk or a mount that has stopped answering takes this long. */
const diskPatience = 120_000;

async function readPage(log: LogFile, from: number, limit: number): Promise<LogPage> {
  const open = log.open();
  if (!open) return { ...missingLog, lines: [] };
  const { file, index } = open;
  let page: LogPage;
  try {
    const first = Math.max(from, index.start);
    page = {
      ...extentOf(index),
      lines: index.lines(file, first, Math.min(first + limit, index.end)),
    };
  } catch (error) {
    file.close();
    throw error;
  }
  if (index.durable >= page.end) {
    file.close();
    return page;
  }
  // Their writer may not have synced these lines yet, and a power cut must not take them back.
  await log.commitRead(open, page.end).catch((error) => {
    if (!cannotSync(error)) throw error;
  });
  // Nor may it bring back the file that a compaction replaced, which may lack them.
  if (index.start > 0 && !index.named) {
    syncDirectory(log.paths.directory);
    index.named = true;
  }
  return page;
}

function readCheckpoint(log: LogFile, which: "latest" | "base"): Checkpoint | undefined {
  return log.inspect(({ file, index }) => {
    const saved = which === "latest" && readSavedCheckpoint(log.paths.checkpoint, file, index);
    if (saved) return saved;
    const { id, start, base } = readWholeHeader(file, log.paths.log);
    return base === undefined ? undefined : { id, position: start, text: base };
  });
}

export function openFileLog(log: LogFile, watchers: Watchers): StoredLog {
  const own = watchers.forHandle(log.name);
  const appender = new FileAppender(log);
  const resources = new HandleResources();
  const disk = `The disk that holds ${log.paths.log}`;

  async function explained<Result>(operation: () => Result | Promise<Result>): Promise<Result> {
    try {
      return await operation();
    } catch (error) {
      throw withPath(error, log.paths.log);
    }
  }
  const run = <Result>(operation: () => Result | Promise<Result>) =>
    resources.track(inTime(explained(operation), diskPatience, disk));

  return {
    append: (lines, condition) =>
      run(async () => {
        if (lines.length === 0) {
          const extent = extentOf(await readPage(log, 0, 0));
          return holds(extent, condition) ? extent : undefined;
        }
        const extent = await appender.append(lines, condition);
        if (extent) own.wakeOthers();
        return extent;
      }),
    appendSync(lines) {
      try {
        appender.appendSync(lines);
      } catch (error) {
        throw withPath(error, log.paths.log);
      }
    },
    create: (base) =>
      run(async () => {
        const isCreated = await createLog(log, base);
        if (!isCreated) return false;
        appender.seenId = base.id;
        own.wakeOthers();
        return true;
      }),
    read: (from, limit = Infinity) =>
      run(async () => {
        const page = await readPage(log, from, limit);
        appender.seenId = page.id || appender.seenId;
        return page;
      }),
    saveCheckpoint: (checkpoint) =>
      run(async () => {
        // Reading makes the lines durable, which the checkpoint will be taken to prove.
        await readPage(log, 0, 0);
        await saveCheckpoint(log, checkpoint);
      }),
    readCheckpoint: (which) => run(() => readCheckpoint(log, which)),
    drop: (base) => run(() => dropLines(log, base)),
    watch: own.watch,
    tryLock: () => run(() => resources.keepLock(elect(log))),
    locate(position) {
      const line = ifPossible(() =>
        log.inspect(({ file, index }) =>
          position < index.start ? 1 : index.seek(file, position + 1).line,
        ),
      );
      return line ? `${log.paths.log}:${line}` : log.paths.log;
    },
    async close() {
      own.stop();
      await resources.release();
      log.claims.tidy();
    },
  };
}
