// The benchmark uses this file too, so it does not import the test runner.
import { execFile, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { chownSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import pg from "pg";
import { findProgram } from "../../scripts/programs.mjs";
import { freePort } from "./ports.mjs";

const user = "daybook";
export const password = "s3cret-of-the-tests";

/** Neither server runs as root. These are the ids of `nobody`. */
const owner = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : {};

function ownedFolder() {
  const folder = mkdtempSync(join(tmpdir(), "daybook-postgres-"));
  if (owner.uid) chownSync(folder, owner.uid, owner.gid);
  return folder;
}

const urlOf = (port, database) => `postgres://${user}:${password}@127.0.0.1:${port}/${database}`;

/** Resolves once the program has printed that it is ready. */
async function launch(name, parameters, cwd, ready) {
  const options = { ...owner, cwd, stdio: ["ignore", "ignore", "pipe"] };
  const child = spawn(findProgram(name), parameters, options);
  const ended = once(child, "close");
  let output = "";
  await new Promise((resolve, reject) => {
    const check = (text) => {
      if (!ready.test((output += text))) return;
      child.stderr.off("data", check).resume();
      resolve();
    };
    child.stderr.on("data", check);
    ended.then(() => reject(new Error(`${name} ended:\n${output}`)), reject);
  });
  return { child, ended };
}

/** Runs statements on a connection of their own, and gives the last one's rows. */
export async function query(url, text, values) {
  const client = new pg.Client(url).on("error", () => {});
  await client.connect();
  try {
    return [await client.query(text, values)].flat().at(-1).rows;
  } finally {
    await client.end();
  }
}

/**
 * A real Postgres on loopback, with `settings` such as `{ max_connections: 200 }`. It ends with
 * `stop()`, which is also given to `onEnd`: in a test, pass `onTestFinished`.
 *
 * - `createDatabase(options)` gives the URL of a new database. `options` is SQL, as for an encoding.
 * - `pool(url, options)` gives a `pg` Pool, which `stop` ends.
 * - `kill()` sends SIGKILL to all its processes, `start()` starts it again on the same port and
 *   data, and `restart()` does both.
 * - `startPgBouncer()` puts a transaction pooler before it. That has `port`, and `through(url)`,
 *   which gives the URL of the same database through the pooler.
 */
export async function startPostgres({ settings = {}, onEnd } = {}) {
  const folder = ownedFolder();
  const data = join(folder, "data");
  const port = await freePort();
  const url = urlOf(port, "postgres");
  const pools = [];
  const poolers = [];
  let server;
  let databases = 0;

  async function start() {
    const all = {
      port,
      listen_addresses: "127.0.0.1",
      unix_socket_directories: "",
      // The default leaves files in /dev/shm after a kill.
      dynamic_shared_memory_type: "mmap",
      ...settings,
    };
    const parameters = Object.entries(all).flatMap(([name, value]) => ["-c", `${name}=${value}`]);
    try {
      server = await launch("postgres", ["-D", data, ...parameters], folder, /ready to accept/);
    } catch (error) {
      // The killed processes have yet to let go of their memory.
      if (!error.message.includes("pre-existing shared memory")) throw error;
      await sleep(50).then(start);
    }
  }

  async function kill() {
    const { child, ended } = server;
    // Stopped, it starts no process that the list would miss.
    if (child.kill("SIGSTOP")) {
      const { stdout } = spawnSync("pgrep", ["-P", String(child.pid)], { encoding: "utf8" });
      for (const pid of stdout.match(/\d+/g) ?? []) process.kill(Number(pid), "SIGKILL");
      child.kill("SIGKILL");
    }
    await ended;
  }

  async function stop() {
    for (const pool of pools) if (!pool.ending) void pool.end();
    for (const { child, ended } of [...poolers, ...(server ? [server] : [])]) {
      child.kill("SIGQUIT");
      await ended;
    }
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  }

  async function createDatabase(options = "") {
    const name = `test_${++databases}`;
    await query(url, `CREATE DATABASE ${name} ${options}`);
    return urlOf(port, name);
  }

  function pool(connectionString, options) {
    pools.push(new pg.Pool({ connectionString, ...options }));
    return pools.at(-1);
  }

  async function startPgBouncer() {
    const poolerPort = await freePort();
    const file = join(folder, `pgbouncer-${poolerPort}.ini`);
    writeFileSync(join(folder, "users"), `"${user}" "${password}"\n`);
    writeFileSync(
      file,
      `[databases]\n* = host=127.0.0.1 port=${port}\n[pgbouncer]\nlisten_addr = 127.0.0.1
listen_port = ${poolerPort}\nunix_socket_dir =\nauth_type = scram-sha-256\nauth_file = users
pool_mode = transaction\ndefault_pool_size = 4\nmax_client_conn = 500\nserver_login_retry = 1\n`,
    );
    poolers.push(await launch("pgbouncer", [file], folder, /process up/));
    return {
      port: poolerPort,
      through: (direct) => direct.replace(`:${port}/`, `:${poolerPort}/`),
    };
  }

  onEnd?.(stop);
  writeFileSync(join(folder, "password"), password);
  const initdb = join(dirname(realpathSync(findProgram("postgres"))), "initdb");
  const access = ["--username", user, "--pwfile", "password", "--auth", "scram-sha-256"];
  const text = ["--encoding", "UTF8", "--locale", "C"];
  await promisify(execFile)(initdb, ["--no-sync", ...access, ...text, data], {
    ...owner,
    cwd: folder,
  });
  await start();
  const restart = () => kill().then(start);
  return { url, port, createDatabase, pool, start, kill, restart, stop, startPgBouncer };
}
