// Starts a server with a follower among idle dicts, lists one team's, and prints what that took.
import assert from "node:assert/strict";
import pg from "pg";
import { importDaybook } from "../../harness/daybook.mjs";

const { postgresStorage } = await importDaybook("postgres");
const { createServer } = await importDaybook("server");

const began = performance.now();
const storage = postgresStorage(new pg.Pool({ connectionString: process.argv[2] }));
const opened = new Set();
const open = (name) => (opened.add(name), storage.open(name));
const server = createServer({ storage: { ...storage, open } });
const followed = new Promise((resolve) => server.follow("bench", resolve));
(await server.dicts.open("busy")).set("title", "Busy");
assert.equal((await followed).dict, "busy");
const started = performance.now();

const names = [];
for await (const name of server.dicts.list({ prefix: "team7/" })) names.push(name);
const listed = performance.now();
assert.equal(names.length, 100);

await server.close();
assert(opened.has("busy"));
// A follower's place in a dict is a log too, whose name holds the dict's.
const idle = [...opened].filter((name) => name.includes("team"));
console.log(
  JSON.stringify({ starting: started - began, listing: listed - started, opened: idle.length }),
);
