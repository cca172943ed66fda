import { PassThrough } from "node:stream";
import { expect, test, vi } from "vitest";
import { runDaybook } from "../support/cli.mjs";
import { importFramework } from "./frameworks.mjs";

const { default: winston } = await importFramework("winston");
const { default: bunyan } = await importFramework("bunyan");
const { default: pino } = await importFramework("pino");
const { ConsoleLogger } = await importFramework("@nestjs/common");

const failure = new RangeError("échec");

function withWinston(...formats) {
  return (stream) => {
    const { combine, errors } = winston.format;
    const format = combine(errors({ stack: true }), ...formats);
    const log = winston.createLogger({
      format,
      transports: new winston.transports.Stream({ stream }),
    });
    log.info("fine");
    log.error(failure);
  };
}

function withPinoOrder(create) {
  return (stream) => {
    const log = create(stream);
    log.info("fine");
    log.error(failure);
  };
}

const { json, timestamp } = winston.format;
const labelled = {
  formatters: { level: (level) => ({ level }) },
  timestamp: pino.stdTimeFunctions.isoTime,
};
const writers = {
  winston: withWinston(json()),
  "winston with times": withWinston(timestamp({ format: "YYYY-MM-DD HH:mm:ss" }), json()),
  "winston, indented": withWinston(timestamp(), json({ space: 2 })),
  pino: withPinoOrder((stream) => pino(stream)),
  "pino with labels": withPinoOrder((stream) => pino(labelled, stream)),
  bunyan: withPinoOrder((stream) => bunyan.createLogger({ name: "app", stream })),
};

async function errorsIn(input) {
  const { stdout, stderr } = await runDaybook(["logs", "--level", "error", "--json"], { input });
  expect(stderr).toBe("");
  return stdout.match(/.+/g).map((line) => JSON.parse(line));
}

const expected = [
  { level: "error", message: "échec", error: { type: "RangeError", stack: failure.stack } },
];

test.each(Object.keys(writers))("daybook logs filters what the real %s writes", async (name) => {
  const stream = new PassThrough().setEncoding("utf8");
  let input = "";
  stream.on("data", (text) => (input += text));
  writers[name](stream);
  await expect.poll(() => input).toContain("échec");
  expect(input).toContain("fine");
  expect(await errorsIn(input)).toMatchObject(expected);
});

test("daybook logs filters what Nest's own JSON logger writes", async () => {
  let input = "";
  const spies = [process.stdout, process.stderr].map((stream) =>
    vi.spyOn(stream, "write").mockImplementation((text) => Boolean((input += text))),
  );
  const log = new ConsoleLogger({ json: true });
  log.log("fine");
  log.error("échec", failure.stack, "Orders");
  for (const spy of spies) spy.mockRestore();
  expect(input).toContain("fine");
  expect(await errorsIn(input)).toMatchObject(expected);
});
