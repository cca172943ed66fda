import { once } from "node:events";
import {
  existsSync,
  cpSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
  mkdirSync,
} from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { httpSync, memoryStorage, openDict } from "daybook";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { findProgram } from "../../scripts/programs.mjs";
import { root } from "../../scripts/project.mjs";
import { runDaybook, startServe } from "../support/cli.mjs";
import { folderWith } from "../support/files.mjs";
import { freePort } from "../support/http.mjs";
import { password, query, startPostgres } from "../support/postgres.mjs";
import { startProcess } from "../support/processes.mjs";
import { describeWith } from "../support/requirements.mjs";
import { scratchFolder } from "../support/scratch.mjs";

const failure = (message, code = 1) => ({
  code,
  stdout: "",
  stderr: expect.stringMatching(message),
});

async function device(url) {
  const sync = httpSync({ url, live: false });
  const dict = await openDict("notes", { storage: memoryStorage(), sync });
  dict.on("error", () => {});
  onTestFinished(() => dict.close());
  return dict;
}

/** Runs every `daybook dict` command on a storage. `spoil` makes a line of the log unreadable. */
async function expectDictCommands(flags, options, spoil) {
  const run = (words, input) =>
    runDaybook(["dict", ...words.split(" "), ...flags], { ...options, input });
  async function json(words, input) {
    const { code, stdout, stderr } = await run(`${words} --json`, input);
    expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
    return stdout.trim().split("\n").map(JSON.parse);
  }
  for (const value of ["spoilt", "kept"]) await json("import notes -", `{"a":"${value}"}`);
  const read = ["list", "get notes a --at 1", "history notes", "export notes", "verify"];
  expect(await Promise.all(read.map((words) => json(words)))).toMatchObject([
    [{ name: "notes", entries: 2 }],
    ["spoilt"],
    [{ position: 1 }, { position: 2 }],
    [{ state: { a: "kept" } }],
    [{ name: "notes", ok: true }],
  ]);
  await spoil();
  expect(await run("verify")).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("daybook_lines"),
  });
  expect(await json("repair notes")).toMatchObject([
    { entries: 1, backup: expect.stringContaining("daybook:damaged:notes") },
  ]);
  await json("compact notes");
  expect(await Promise.all([json("get notes"), json("verify")])).toMatchObject([
    [{ a: "kept" }],
    [{ ok: true }],
  ]);
}

const keptIn = (storage) =>
  `stores: {kept: {type: storage, storage: ${storage}}}\nloggers: {root: {stores: kept, level: info}}`;

/** Logs a record through a YAML storage in a process that must end by itself, and reads all back. */
function logThroughYaml(storage, { node = process.execPath, env } = {}) {
  const script = `
    import { flush, getHandler, getLogger } from "daybook";
    import { applyConfig } from "daybook/config";
    applyConfig(${JSON.stringify(keptIn(storage))});
    getLogger().info("saved");
    await flush().then(
      async () => console.log((await getHandler("kept").read()).map(({ message }) => message).join()),
      () => {},
    );`;
  return startProcess(node, ["--input-type=module", "--eval", script], { env }).ended;
}

describeWith("postgres", "with Postgres", () => {
  let postgres;
  beforeAll(async () => {
    // A command that left a failed login open would then never end.
    postgres = await startPostgres({ settings: { fsync: "off", authentication_timeout: 600 } });
  });
  afterAll(() => postgres?.stop());
  const withoutPassword = (url) => url.replace(`:${password}`, "");

  test("every dict command works, and those that read make no tables", async () => {
    const url = await postgres.createDatabase();
    for (const words of [
      ["dict", "list", "--postgres", url],
      ["copy", url, `${scratchFolder()}/`],
    ]) {
      expect(await runDaybook(words)).toMatchObject(failure("has none of Daybook's tables"));
    }
    expect(await query(url, "SELECT 1 FROM pg_tables WHERE schemaname = 'public'")).toEqual([]);
    await expectDictCommands(["--postgres", url], {}, () =>
      query(url, "UPDATE daybook_lines SET data = '{' WHERE position('spoilt' IN data) > 0"),
    );
  });

  test("two servers share it through its restart, warn that it does not sync, and stop", async () => {
    const url = await postgres.createDatabase();
    const servers = await Promise.all([
      startServe(["--postgres", url]),
      startServe(["--postgres", withoutPassword(url)], { env: { PGPASSWORD: password } }),
    ]);
    const [writer, reader] = await Promise.all(servers.map((server) => device(server.url)));
    writer.set("before", 1);
    await writer.sync({ timeout: 60_000 });
    await postgres.kill();
    writer.set("during", 2);
    await Promise.all([writer.sync({ timeout: 60_000 }), postgres.start()]);
    await reader.sync({ timeout: 60_000 });
    expect(reader.get([])).toEqual({ before: 1, during: 2 });
    for (const server of servers) {
      const { code, stdout, stderr } = await server.kill("SIGTERM");
      expect([code, stderr]).toEqual([0, expect.stringMatching(/^daybook: .* fsync off.*\n$/)]);
      expect(stdout).toContain(`Storage:   Postgres at 127.0.0.1:${postgres.port}/test_`);
      expect(stdout).not.toContain(password);
    }
  });

  test("each fault of a connection says what to do, and not the password", async () => {
    const { url, port } = postgres;
    await query(url, `CREATE ROLE guest LOGIN PASSWORD '${password}'`);
    const faults = [
      [url.replace(password, `${password}!`), "authentication failed.* PGPASSWORD"],
      [`${withoutPassword(url)}?password=${password}!`, "authentication failed"],
      [withoutPassword(url), "password in the URL or in PGPASSWORD"],
      [`${url}_missing`, "does not exist. Create it"],
      [url.replace(port, await freePort()), "ECONNREFUSED.* that Postgres is running"],
      [`${url}?sslmode=verify-full`, "Check sslmode"],
      [url.replace("daybook:", "guest:"), "permission denied.* owner"],
    ];
    const env = { PGPASSWORD: undefined, DAYBOOK_DEBUG: "1" };
    for (const [wrong, message] of faults) {
      const outcome = await runDaybook(["serve", "--port", "0", "--postgres", wrong], { env });
      expect(outcome).toMatchObject(failure(`Cannot use Postgres at 127.0.0.1.*${message}`));
      expect(outcome.stderr).not.toContain(password);
    }
  });

  test("YAML keeps records there, and the process ends, with a wrong password too", async () => {
    const url = await postgres.createDatabase();
    const storage = '{type: postgres, url: "${DATABASE_URL}"}';
    expect(await logThroughYaml(storage, { env: { DATABASE_URL: url } })).toMatchObject({
      code: 0,
      stdout: "saved\n",
      stderr: "",
    });
    const env = { DATABASE_URL: url.replace(password, `${password}!`) };
    const { stderr } = await logThroughYaml(storage, { env });
    expect(stderr).toMatch(/authentication failed.* PGPASSWORD/);
    expect(stderr).not.toContain(password);
  });
});

test("check does not connect to Postgres", async () => {
  let connections = 0;
  const listener = createServer((socket) => (connections++, socket.destroy()));
  onTestFinished(() => listener.close());
  await once(listener.listen(0, "127.0.0.1"), "listening");
  const storage = `{type: postgres, url: "postgres://127.0.0.1:${listener.address().port}"}`;
  const path = folderWith({ "c.yml": keptIn(storage) });
  const { code, stdout } = await runDaybook(["check", path("c.yml")]);
  expect([code, stdout, connections]).toEqual([0, expect.stringContaining("postgres storage"), 0]);
});

describeWith("currentNode", "with SQLite", () => {
  const inFolder = (cwd) => ({ cwd, node: findProgram("currentNode") });
  const execute = (source, { node, cwd }) => {
    const script = `new (require("node:sqlite").DatabaseSync)("a.db").exec(${JSON.stringify(source)})`;
    return expect(startProcess(node, ["--eval", script], { cwd }).ended).resolves.toMatchObject({
      code: 0,
    });
  };

  test("every dict command works, and export does not overwrite the database", async () => {
    const options = inFolder(scratchFolder());
    await expectDictCommands(["--sqlite", "a.db"], options, () =>
      execute(
        "UPDATE daybook_lines SET data = x'7b' WHERE instr(CAST(data AS text), 'spoilt')",
        options,
      ),
    );
    expect(
      await runDaybook(["dict", "export", "notes", "./a.db", "--sqlite", "a.db"], options),
    ).toMatchObject(failure("is where a log is kept", 2));
  });

  test("a file that is missing, no database, or another program's is left as it is", async () => {
    const path = folderWith({ "notes.txt": "Some text, and no database." });
    const options = inFolder(path());
    await execute("CREATE TABLE own (a)", options);
    const contents = () => readdirSync(path()).map((name) => [name, readFileSync(path(name))]);
    const before = contents();
    for (const [words, message] of [
      ["dict list --sqlite new/b.db", "There is no file"],
      ["dict get notes --sqlite a.db", "has none of Daybook's tables"],
      ["copy sqlite:a.db new/", "has none of Daybook's tables"],
      ["serve --sqlite notes.txt", "notes.txt: file is not a database. Name a SQLite database"],
      ["serve --sqlite .", "unable to open database file"],
    ]) {
      expect(await runDaybook(words.split(" "), options)).toMatchObject(failure(message));
    }
    expect(contents()).toEqual(before);
  });

  test("a server stops with all its data in the one file", async () => {
    const options = inFolder(scratchFolder());
    const server = await startServe(["--sqlite", "a.db"], options);
    const dict = await device(server.url);
    dict.set("a", 1);
    await dict.sync({ timeout: 60_000 });
    expect(await server.kill("SIGTERM")).toMatchObject({ code: 0, stderr: "" });
    expect(readdirSync(options.cwd)).toEqual(["a.db"]);
    expect((await runDaybook(["dict", "get", "notes", "--sqlite", "a.db"], options)).stdout).toBe(
      "{ a: 1 }\n",
    );
  });

  test("YAML keeps records there, and check creates nothing", async () => {
    const folder = scratchFolder();
    const options = inFolder(folder);
    const storage = `{type: sqlite, file: "${folder}/new/a.db"}`;
    writeFileSync(
      join(folder, "c.yml"),
      `stores: {a: {type: collector, url: "http://127.0.0.1", outbox: ${storage}}}`,
    );
    expect(await runDaybook(["check", "c.yml"], options)).toMatchObject({ code: 0 });
    expect(existsSync(join(folder, "new"))).toBe(false);
    for (const stdout of ["saved\n", "saved,saved\n"]) {
      expect(await logThroughYaml(storage, options)).toMatchObject({ code: 0, stdout, stderr: "" });
    }
  });
});

test.each([
  [["--postgres", "127.0.0.1/s3cret"], "--postgres takes a URL such as"],
  [["--sqlite", "postgres://ada:s3cret@127.0.0.1/app"], "--sqlite takes a path"],
  [["--dir", "postgres://ada:s3cret@127.0.0.1/app"], "--dir takes a path"],
  [["--postgress=postgres://ada:s3cret@127.0.0.1/app"], "unknown option"],
  [["--sqlite", "a.db", "--postgres", "postgres://ada:s3cret@127.0.0.1"], "cannot be used with"],
  [["--sqlite", "a.db", "--dir", "a"], "cannot be used with"],
  [["--sqlite", "a.db", "--options", "own.mjs"], "of its own, so leave out --sqlite"],
])("serve %j is wrong usage", async (flags, message) => {
  const cwd = folderWith({ "own.mjs": "export const storage = {};" })();
  const outcome = await runDaybook(["serve", "--port", "0", ...flags], { cwd });
  expect(outcome).toMatchObject(failure(message, 2));
  expect([outcome.stderr.includes("s3cret"), readdirSync(cwd)]).toEqual([false, ["own.mjs"]]);
});

describeWith("oldestNode", "with no optional package installed", () => {
  test("the command and YAML say which to install", async () => {
    const path = folderWith({
      "package.json": JSON.stringify(manifest),
      "c.yml": `stores:
        a: {type: storage, storage: {type: sqlite, file: a.db}}
        b: {type: storage, storage: {type: postgres, url: "postgres://127.0.0.1:1"}}`,
    });
    cpSync(join(root, "dist/node"), path("dist/node"), { recursive: true });
    for (const name of Object.keys(manifest.dependencies)) {
      mkdirSync(path(`node_modules/${name}/..`), { recursive: true });
      symlinkSync(join(root, "node_modules", name), path(`node_modules/${name}`));
    }
    for (const [words, message] of [
      ["serve --postgres postgres://127.0.0.1:1", "npm install pg"],
      ["serve --sqlite a.db", "Node 22.13 or later.* npm install better-sqlite3"],
      ["check c.yml", "c.yml:2.* better-sqlite3\n.*c.yml:3.* npm install pg"],
    ]) {
      const parameters = ["dist/node/cli.js", ...words.split(" ")];
      const { ended } = startProcess(findProgram("oldestNode"), parameters, {
        cwd: path(),
        env: { NODE_PATH: undefined },
      });
      expect(await ended).toMatchObject(failure(message));
    }
  });
});
