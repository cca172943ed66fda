import { expect, onTestFinished, test } from "vitest";
import { query, startPostgres } from "../support/postgres.mjs";
import { startProcess } from "../support/processes.mjs";
import { describeWith } from "../support/requirements.mjs";

const folder = "examples/reports-table";

describeWith("postgres", "the example with a table of reports", () => {
  test("keeps it up to date across a migration, and through a time when it cannot be written", async () => {
    const { url: database } = await startPostgres({ onEnd: onTestFinished });
    async function start() {
      const env = { DATABASE_URL: database, PORT: "0" };
      const server = startProcess(process.execPath, [`${folder}/server.mjs`], { env });
      return { ...server, url: (await server.printed(/http:\/\/[\d.]+:\d+(?=\s)/))[0] };
    }
    async function work({ url }, project) {
      const devices = startProcess(process.execPath, [`${folder}/devices.mjs`, url, project]);
      expect(await devices.ended).toMatchObject({ code: 0, stderr: "" });
    }
    const table = () => query(database, "SELECT * FROM reports ORDER BY project, id");
    const rowsOf = (project) => [
      { project, id: "r1", title: "Leaking valve", status: "in progress", changed_by: "office" },
      { project, id: "r2", title: "Loose railing", status: "closed", changed_by: "field" },
      { project, id: "r4", title: "Dim lamp", status: "open", changed_by: "field" },
    ];

    const first = await start();
    await work(first, "project/1");
    await expect.poll(table, { interval: 200 }).toEqual(rowsOf("project/1"));

    await query(database, "ALTER TABLE reports RENAME TO away");
    await work(first, "project/2");
    await expect.poll(() => first.output.stdout).toContain('failed in dict "project/2"');
    expect(await first.kill("SIGTERM")).toMatchObject({ code: 0 });
    await query(database, "ALTER TABLE away RENAME TO reports");
    await start();
    await expect.poll(table, { interval: 200 }).toEqual(["project/1", "project/2"].flatMap(rowsOf));
  });
});
