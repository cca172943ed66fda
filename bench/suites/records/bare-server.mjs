// The least that a collector can do: parse a batch, append its records to a file, and sync that.
import { open } from "node:fs/promises";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";

const file = await open(process.argv[2], "a");
const server = createServer(async (request, response) => {
  const { records } = await json(request);
  await file.write(records.map((record) => `${JSON.stringify(record)}\n`).join(""));
  await file.datasync();
  response.end("{}");
});
server.listen(0, "127.0.0.1", () => {
  console.log(JSON.stringify({ url: `http://127.0.0.1:${server.address().port}` }));
});
