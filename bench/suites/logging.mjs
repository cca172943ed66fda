// JSON lines to a file. Each logger is timed from its first call to the end of its final flush.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { importDaybook, nearReleased } from "../harness/daybook.mjs";
import { serviceCases } from "./logging/service-cases.mjs";

const count = 200_000;
const message = "request completed";
const bindings = [{ service: "shop" }, { component: "db" }, { requestId: "4f1c9a7e" }];

async function openPino(file, sync) {
  const { pino } = await import("pino");
  const destination = pino.destination({ dest: file, minLength: 4096, sync });
  if (!sync) await once(destination, "ready");
  const root = pino(destination);
  return {
    root,
    bound: () => bindings.reduce((logger, tags) => logger.child(tags), root),
    info: (logger, fields) => (fields ? logger.info(fields, message) : logger.info(message)),
    finish: () => Promise.all([once(destination, "close"), destination.end()]),
    parse: ({ msg, ...fields }) => ({ text: msg, fields }),
  };
}

const messageFirst = (logger, fields) =>
  fields ? logger.info(message, fields) : logger.info(message);

async function openDaybook(file, build) {
  const { configure, flush, getLogger, jsonFormatter } = await importDaybook("index", build);
  const { fileHandler } = await importDaybook("node", build);
  configure({ level: "info", handlers: [fileHandler(file, { formatter: jsonFormatter() })] });
  return {
    root: getLogger("app"),
    bound: () => bindings.reduce((logger, tags) => logger.with(tags), getLogger("app.shop.db")),
    info: messageFirst,
    errorKey: "error",
    finish: flush,
    parse: (line) => ({ text: line.message, fields: { ...line.tags, error: line.error } }),
  };
}

/** Each logger at info, set up to write JSON lines to `file`, behind one small interface. */
const loggers = {
  daybook: (file) => openDaybook(file, "daybook"),
  released: (file) => openDaybook(file, "released"),
  // pino has two buffered modes, and each target is judged against both.
  "pino async": (file) => openPino(file, false),
  "pino sync": (file) => openPino(file, true),
  async winston(file) {
    const { createLogger, format, transports } = (await import("winston")).default;
    const { createWriteStream } = await import("node:fs");
    const stream = createWriteStream(file);
    const transport = new transports.Stream({ stream });
    const root = createLogger({
      format: format.combine(format.timestamp(), format.json()),
      transports: [transport],
    });
    return {
      root,
      bound: () => bindings.reduce((logger, tags) => logger.child(tags), root),
      info: messageFirst,
      async finish() {
        await Promise.all([once(transport, "finish"), root.end()]);
        await Promise.all([once(stream, "close"), stream.end()]);
      },
      parse: ({ message, ...fields }) => ({ text: message, fields }),
    };
  },
  async LogTape(file) {
    const { configure, dispose, getLogger, jsonLinesFormatter } = await import("@logtape/logtape");
    // Its plain file sink waits for the disk as it goes, which no other logger here does.
    const { getStreamFileSink } = await import("@logtape/file");
    await configure({
      sinks: { file: getStreamFileSink(file, { formatter: jsonLinesFormatter }) },
      loggers: [
        { category: "app", lowestLevel: "info", sinks: ["file"] },
        { category: ["logtape", "meta"], lowestLevel: "error", sinks: [] },
      ],
    });
    return {
      root: getLogger("app"),
      bound: () =>
        bindings.reduce((logger, tags) => logger.with(tags), getLogger(["app", "shop", "db"])),
      info: messageFirst,
      finish: dispose,
      parse: (line) => ({ text: line.message, fields: line.properties }),
    };
  },
};

const pinos = ["pino async", "pino sync"];

function contendersFor(names, run) {
  const contender =
    (name) =>
    async ({ folder, time }) => {
      const file = join(folder, "bench.log");
      const readLines = () => readFileSync(file, "utf8").split("\n").slice(0, -1);
      await run(await loggers[name](file), time, readLines);
    };
  return Object.fromEntries(names.map((name) => [name, contender(name)]));
}

function linesCase({
  name,
  times,
  fields = () => undefined,
  expected = fields,
  bound,
  names = Object.keys(loggers),
}) {
  return {
    name: `JSON lines to a file, ${name}`,
    unit: "µs",
    per: count,
    targets: [{ against: pinos, times }, nearReleased],
    contenders: contendersFor(names, async (subject, time, readLines) => {
      const { info, errorKey = "err" } = subject;
      const logger = bound ? subject.bound() : subject.root;
      await time(() => {
        for (let index = 0; index < count; index++) info(logger, fields(index, errorKey));
        return subject.finish();
      });
      const lines = readLines();
      assert.equal(lines.length, count);
      lines.forEach((line, index) => {
        const found = subject.parse(JSON.parse(line));
        assert.equal(found.text, message);
        assertHolds(found.fields, expected(index, errorKey) ?? {});
      });
    }),
  };
}

function assertHolds(actual, expected) {
  if (typeof expected !== "object") return assert.equal(actual, expected);
  for (const key in expected) assertHolds(actual[key], expected[key]);
}

// One error for all calls: making one costs more than logging it, and would hide the difference.
const error = Object.assign(new Error("connection refused"), { code: "ECONNREFUSED" });
const disabledCalls = 20_000_000;

export const cases = [
  ...serviceCases,
  linesCase({ name: "message only", times: 3 }),
  linesCase({
    name: "four tags",
    times: 3,
    fields: (index) => ({ method: "GET", path: "/api/orders", id: index, cached: index % 2 === 0 }),
  }),
  linesCase({
    name: "bound tags three levels deep",
    times: 3,
    bound: true,
    expected: () => Object.assign({}, ...bindings),
  }),
  linesCase({
    name: "a nested object",
    times: 1.5,
    fields: (index) => ({
      user: { id: index, name: "Ada", roles: ["admin", "billing"] },
      request: {
        method: "POST",
        url: "/api/orders",
        headers: { host: "shop.example", accept: "*/*" },
      },
    }),
  }),
  linesCase({
    name: "an Error",
    times: 1.5,
    // The others drop the message and stack of an error among the fields.
    names: ["daybook", "released", ...pinos],
    fields: (index, errorKey) => ({ [errorKey]: error, id: index }),
    expected: (index, errorKey) => ({
      [errorKey]: { message: error.message, stack: error.stack, code: error.code },
      id: index,
    }),
  }),
  {
    name: "A disabled call",
    unit: "ns",
    per: disabledCalls,
    targets: [{ against: pinos, within: 2 }],
    contenders: contendersFor(
      ["daybook", "pino sync"],
      async ({ root, finish }, time, readLines) => {
        await time(() => {
          for (let index = 0; index < disabledCalls; index++) root.debug(message);
        });
        root.info(message);
        await finish();
        assert.equal(readLines().length, 1);
      },
    ),
  },
];
