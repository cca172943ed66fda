// The least that a server can do with a push: parse it, insert its entry, and answer.
import { createServer } from "node:http";
import pg from "pg";
import { clientCount, insertEntry } from "./load.mjs";

const pool = new pg.Pool({ connectionString: process.argv[2], max: clientCount });
const server = createServer((request, response) => {
  let body = "";
  request.on("data", (text) => (body += text));
  request.on("end", async () => {
    const { cursor, entries } = JSON.parse(body);
    await insertEntry(pool, entries[0]);
    response.end(JSON.stringify({ cursor }));
  });
});
server.listen(0, "127.0.0.1", () => {
  console.log(JSON.stringify({ url: `http://127.0.0.1:${server.address().port}` }));
});
