// The load on a server or a database. It shares their cores, so it is kept cheap.
import assert from "node:assert/strict";
import { once } from "node:events";
import { connect } from "node:net";

export const clientCount = 64;
/** A server needs about so many writes until its code is compiled. */
const warmingWrites = 8000;
const measuredTime = 2000;

const entryOf = (client, number) => ({
  writer: `writer${client}`,
  number,
  time: Date.now(),
  ops: [{ op: "set", path: ["tasks", `task${number}`], value: { title: "A task", done: false } }],
});

export const entriesTable =
  "CREATE TABLE entries (writer text, number int, line text, PRIMARY KEY (writer, number))";

/** One durable transaction, as a prepared statement. */
export function insertEntry(pool, entry) {
  const values = [entry.writer, entry.number, JSON.stringify(entry)];
  return pool.query({ name: "insert", text: "INSERT INTO entries VALUES ($1, $2, $3)", values });
}

/**
 * `startClient(index)` gives a function that writes one entry, and each client calls its own in a
 * loop. Resolves with the writes a second after warming up, and with how many each client made.
 */
export async function runClients(startClient, serverCount = 1) {
  const counts = Array.from({ length: clientCount }, () => 0);
  const writers = await Promise.all(counts.map((_count, client) => startClient(client)));
  let cold = warmingWrites * serverCount;
  let end = Infinity;
  let measured = 0;
  await Promise.all(
    writers.map(async (write, client) => {
      while (performance.now() < end) {
        await write(entryOf(client, ++counts[client]));
        if (--cold === 0) end = performance.now() + measuredTime;
        else if (cold < 0 && performance.now() < end) measured++;
      }
    }),
  );
  return { rate: (measured * 1000) / measuredTime, counts };
}

/** Each client keeps to one of the servers, and sends its dict what `httpSync` would. */
export function pushTo(urls) {
  return runClients(async (client) => {
    const post = await openConnection(urls[client % urls.length], `/dicts/dict${client}/push`);
    const fields = { protocol: 1, format: 2, listener: `listener${client}`, brief: true };
    let cursor = { epoch: "", position: 0, last: 0 };
    return async (entry) => {
      ({ cursor } = await post(JSON.stringify({ ...fields, cursor, entries: [entry] })));
    };
  }, urls.length);
}

/** HTTP/1.1 in ASCII on a bare socket, since Node's client takes as long as a server does. */
async function openConnection(url, path) {
  const { host, hostname, port } = new URL(url);
  const socket = connect({ host: hostname, port, noDelay: true }).setEncoding("latin1");
  await once(socket, "connect");
  const head = `POST ${path} HTTP/1.1\r\nhost: ${host}\r\ncontent-type: application/json\r\n`;
  let received = "";
  let answer;
  socket.on("data", (text) => {
    received += text;
    const start = received.indexOf("\r\n\r\n") + 4;
    if (start < 4 || received.length < start + Number(/content-length: (\d+)/i.exec(received)[1]))
      return;
    assert(received.startsWith("HTTP/1.1 200"), received);
    answer(JSON.parse(received.slice(start)));
    received = "";
  });
  return (body) =>
    new Promise((resolve) => {
      answer = resolve;
      socket.write(`${head}content-length: ${body.length}\r\n\r\n${body}`);
    });
}
