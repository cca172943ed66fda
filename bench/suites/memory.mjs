// Memory while logging and while reading back. No collection is forced, so garbage counts too.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { createReadStream, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Writable } from "node:stream";
import { importDaybook } from "../harness/daybook.mjs";

const count = 10_000_000;
const warmUp = 1_000_000;

/** How much the process grows from its millionth line to its last, in a loop that never yields. */
async function growthWhileLogging(makeHandler, onError = console.error) {
  const { configure, getLogger } = await importDaybook();
  const handler = makeHandler(await importDaybook("node"));
  configure({ handlers: [handler] });
  const log = getLogger("app");
  log.on("error", onError);
  let start;
  let peak = 0;
  for (let index = 1; index <= count; index++) {
    log.info("request completed", { id: index });
    if (index === warmUp) start = process.memoryUsage.rss();
    if (index >= warmUp && index % 100_000 === 0) peak = Math.max(peak, process.memoryUsage.rss());
  }
  return { handler, megabytes: (peak - start) / 1e6 };
}

function countLineEnds(bytes) {
  let found = 0;
  for (let at = bytes.indexOf(10); at >= 0; at = bytes.indexOf(10, at + 1)) found++;
  return found;
}

async function toFile({ folder }) {
  const file = join(folder, "bench.log");
  const { handler, megabytes } = await growthWhileLogging(({ fileHandler }) => fileHandler(file));
  await handler.flush();
  let lines = 0;
  for await (const bytes of createReadStream(file)) lines += countLineEnds(bytes);
  assert.equal(lines, count);
  return megabytes;
}

async function toStalledPipe({ folder }) {
  const pipe = join(folder, "pipe");
  execFileSync("mkfifo", [pipe]);
  // The reader takes the first 300 MB, about two million lines, and then stalls for five seconds.
  const script =
    '{ dd bs=1000000 count=300 iflag=fullblock 2>/dev/null; sleep 5; cat; } < "$0" | wc -l';
  const reader = spawn("sh", ["-c", script, pipe], { stdio: ["ignore", "pipe", "inherit"] });
  const { handler, megabytes } = await growthWhileLogging(({ fileHandler }) => fileHandler(pipe));
  await handler.close();
  assert.equal(Number(await once(reader.stdout, "data")), count);
  return megabytes;
}

async function toStalledStream() {
  const reports = [];
  const stream = new Writable({ write() {} });
  const { megabytes } = await growthWhileLogging(
    ({ streamHandler }) => streamHandler(stream),
    (error) => reports.push(error),
  );
  assert.equal(reports.length, 1);
  return megabytes;
}

const growthCases = Object.entries({
  "a file": toFile,
  "a pipe that stalls": toStalledPipe,
  "a stream that never drains": toStalledStream,
}).map(([destination, daybook]) => ({
  name: `Growth from 1 to 10 million lines, to ${destination}`,
  unit: "MB",
  rounds: 1,
  // Keeping even two bytes for each line would exceed this.
  targets: [{ atMost: 16 }],
  contenders: { daybook },
}));

/** The peak size of a whole process that does nothing but scan a 1 GB log. */
function scanCase(kind, options) {
  const openLog = async (folder) =>
    (await importDaybook("node")).fileHandler(join(folder, "bench.log"), options);

  async function prepare({ folder }) {
    const { configure, flush, getLogger } = await importDaybook();
    configure({ handlers: [await openLog(folder)] });
    const log = getLogger("app");
    let id = 0;
    while (statSync(join(folder, "bench.log")).size < 2 ** 30) {
      for (const end = id + 10_000; id < end; id++) {
        log.info("request completed", { topic: "http", value: { id, path: "/api/orders" } });
      }
      await flush();
    }
    writeFileSync(join(folder, "count"), `${id}`);
  }

  async function run({ folder }) {
    const records = (await openLog(folder)).scan({ filter: { topic: "http" } });
    let found = 0;
    for await (const { value } of records) assert.equal(value.id, found++);
    assert.equal(found, Number(readFileSync(join(folder, "count"), "utf8")));
    return (process.resourceUsage().maxRSS * 1024) / 1e6;
  }

  return {
    name: `Peak while scan() goes through 1 GB of ${kind}`,
    unit: "MB",
    rounds: 1,
    targets: [{ atMost: 150 }],
    contenders: { daybook: { prepare, run } },
  };
}

export const cases = [
  ...growthCases,
  scanCase("JSON lines", {}),
  scanCase("text", {
    format: "$timestamp: $level: $name: t=$topic; m=$message; v=$value",
    // Each record is given its topic, so capturing the call site would only slow the set-up.
    needsStack: false,
  }),
];
