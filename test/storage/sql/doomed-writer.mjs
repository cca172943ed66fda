// Writes to a dict until it is killed, and prints how far it has got. With `fatalCall` it sends
// itself the SIGKILL, just after it has given the database that many statements during `aimedAt`.
import assert from "node:assert/strict";
import { writeSync } from "node:fs";
import { openDict } from "daybook";
import { advance, ledgerAfter, readLedger } from "../../durability/support/ledger.mjs";
import { loadSqlite } from "./sqlite-client.mjs";

const { client, place, key, noteSize, aimedAt, fatalCall } = JSON.parse(process.argv[2]);
const say = (line) => writeSync(1, `${line}\n`);

let isInAim = false;
let calls = 0;
function countCalls(object, method, counts = () => true) {
  const original = object[method];
  object[method] = function (...parameters) {
    const result = original.apply(this, parameters);
    if (isInAim && counts(...parameters) && ++calls === fatalCall) process.kill(process.pid, 9);
    return result;
  };
}

async function openStorage() {
  if (client === "pg") {
    const { default: pg } = await import("pg");
    countCalls(pg.Client.prototype, "query");
    const { postgresStorage } = await import("daybook/postgres");
    return postgresStorage(new pg.Pool({ connectionString: place }));
  }
  const database = (await loadSqlite(client))(place);
  countCalls(database, "prepare", (source) => !source.startsWith("PRAGMA"));
  return (await import("daybook/sqlite")).sqliteStorage(database);
}

const storage = await openStorage();
function open(name) {
  const log = storage.open(name);
  if (!aimedAt) return log;
  const aimed = (...parameters) => {
    isInAim = true;
    return log[aimedAt](...parameters).finally(() => (isInAim = false));
  };
  return { ...log, [aimedAt]: aimed };
}

const dict = await openDict("ledger", { storage: { ...storage, open } });
// A lost connection is reported here, and the write is then saved again.
dict.on("error", () => {});
for (const ledger of ["first", "second"].map((key) => readLedger(dict, key))) {
  assert.deepEqual(ledger, ledgerAfter(ledger.count, noteSize));
}
say(`opened ${readLedger(dict, key).count}`);
for (let round = 1; ; round++) {
  const count = advance(dict, key, noteSize);
  say(`written ${count}`);
  try {
    await dict.flush();
    say(`flushed ${count}`);
    if (round % (aimedAt === "saveCheckpoint" ? 30 : 3) === 0) await dict.compact();
  } catch (error) {
    say(`failed: ${error.message}`);
  }
}
