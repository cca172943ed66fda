// Runs one check, and prints "passed". It takes the client, the file and the check's name.
import { sqliteStorage } from "daybook/sqlite";
import { sharedChecks } from "./shared-checks.mjs";
import { sqliteChecks } from "./sqlite-checks.mjs";
import { loadSqlite } from "./sqlite-client.mjs";

const [client, file, name] = process.argv.slice(2);
const openFile = await loadSqlite(client);
const connect = (options) => openFile(options?.file ?? file, options?.readOnly);

function run(text) {
  const statement = connect().prepare(text);
  return text.startsWith("SELECT") ? statement.all() : statement.run();
}

const open = (options) => sqliteStorage(connect(), options);
await { ...sharedChecks, ...sqliteChecks }[name]({ file, connect, open, run });
console.log("passed");
