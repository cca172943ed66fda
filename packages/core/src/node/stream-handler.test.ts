import { closeSync, openSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Writable } from "node:stream";
import { expect, test } from "vitest";
import { attach } from "../../../../test/support/attach.mjs";
import { scratchFolder } from "../../../../test/support/scratch.mjs";
import { streamHandler } from "./index.js";

test("flush waits for a slow stream, which closing leaves open", async () => {
  const lines = [];
  const write = (line, _, done) => setImmediate(() => done(void lines.push(JSON.parse(line))));
  const stream = new Writable({ write });
  const handler = streamHandler(stream);
  const { log } = attach(handler);
  for (const message of "abc") log.info(message);
  await handler.close();
  expect(lines.map(({ message }) => message)).toEqual(["a", "b", "c"]);
  expect([stream.writableEnded, stream.listenerCount("error")]).toEqual([false, 0]);
});

test("any object with a write method will do", async () => {
  const lines = [];
  const handler = streamHandler({ write: (line) => lines.push(line) }, { format: "{msg}" });
  attach(handler).log.info("a");
  await handler.flush();
  expect(lines).toEqual(["a\n"]);
});

test("a descriptor is written to and left open", async () => {
  const path = join(scratchFolder(), "out");
  const descriptor = openSync(path, "w");
  const handler = streamHandler(descriptor, { format: "{msg}" });
  attach(handler).log.info("a");
  await handler.close();
  closeSync(descriptor);
  expect(readFileSync(path, "utf8")).toBe("a\n");
});

test("a stream that fails is reported once, and crashes nothing", async () => {
  const stream = new Writable({ write: (_line, _encoding, done) => done(new Error("gone")) });
  const { log, reports } = attach(streamHandler(stream));
  for (const message of "abc") {
    log.info(message);
    await new Promise(setImmediate);
  }
  expect(reports).toEqual(["gone"]);
});

test("a stalled stream holds a bounded backlog, and the loss is counted", async () => {
  const stream = new Writable({ write: (_line, _encoding, done) => done() });
  const handler = streamHandler(stream, { format: "{msg}", maxBacklog: 95 });
  const { log, reports } = attach(handler);
  stream.cork();
  for (let index = 0; index < 50; index++) log.info("123456789");
  expect(stream.writableLength).toBe(100);
  stream.uncork();
  await handler.flush();
  expect(reports).toEqual([
    "A stream is stalled, so its log lines are being dropped.",
    "40 lines were lost while a stream was stalled.",
  ]);
});

test("anything else is refused", () => {
  expect(() => streamHandler("app.log")).toThrow("needs a writable stream or a file descriptor");
});
