// sqliteStorage on each client. The oldest Node that Daybook supports has no SQLite of its own.
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { findProgram } from "../../scripts/programs.mjs";
import { ensureInstalled, root } from "../../scripts/project.mjs";
import { killWriters } from "../storage/sql/kill-writers.mjs";
import { sharedChecks } from "../storage/sql/shared-checks.mjs";
import { sqliteChecks } from "../storage/sql/sqlite-checks.mjs";
import { startProcess } from "../support/processes.mjs";
import { scratchFolder } from "../support/scratch.mjs";

const commands = {
  "node:sqlite": [findProgram("currentNode")],
  "bun:sqlite": [join(root, "test/runtimes/node_modules/.bin/bun"), "--no-install"],
  // It may compile for minutes.
  ...(process.env.DAYBOOK_LONG && { "better-sqlite3": [process.execPath] }),
};

describe.each(Object.entries(commands))("SQLite storage on %s", (client, command) => {
  const newFile = () => join(scratchFolder(), "app.db");
  beforeAll(() => {
    if (client === "better-sqlite3") ensureInstalled(join(root, "test/runtimes", client));
  }, 1_800_000);

  it.each(Object.keys({ ...sharedChecks, ...sqliteChecks }))("%s", async (name) => {
    const [program, ...options] = command;
    const script = "test/storage/sql/run-sqlite-check.mjs";
    const { ended } = startProcess(program, [...options, script, client, newFile(), name]);
    expect(await ended).toMatchObject({ code: 0, stdout: "passed\n", stderr: "" });
  });

  it("SIGKILLs of two writers lose no flushed write", { timeout: 600_000 }, () =>
    killWriters({ command, client, place: newFile() }),
  );
});
