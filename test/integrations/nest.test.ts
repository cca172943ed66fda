import { asNestLogger } from "@daybook/integrations";
import { expect, onTestFinished, test } from "vitest";
import { remember } from "../support/logging.mjs";
import { importFramework } from "./frameworks.mjs";

await importFramework("reflect-metadata");
const { Controller, Get, Logger, Module } = await importFramework("@nestjs/common");
const { NestFactory } = await importFramework("@nestjs/core");

const failure = new TypeError("no such order");

function useDaybook() {
  const logging = remember();
  Logger.overrideLogger(asNestLogger(logging.log));
  return logging;
}

test("a Nest app's start, its own records and an unhandled error arrive with their contexts", async () => {
  class Orders {
    find() {
      new Logger("Orders").log("looking");
      throw failure;
    }
  }
  Get()(Orders.prototype, "find", Object.getOwnPropertyDescriptor(Orders.prototype, "find"));
  Controller("orders")(Orders);
  class App {}
  Module({ controllers: [Orders] })(App);

  const { log, memory } = remember();
  const app = await NestFactory.create(App, { logger: asNestLogger(log), abortOnError: false });
  onTestFinished(() => app.close());
  await app.listen(0, "127.0.0.1");
  expect((await fetch(`${await app.getUrl()}/orders`)).status).toBe(500);
  expect(memory.records.slice(-3)).toMatchObject([
    { message: "Nest application successfully started", tags: { context: "NestApplication" } },
    { level: "info", message: "looking", tags: { context: "Orders" } },
    { level: "error", error: { type: "TypeError" }, tags: { context: "ExceptionsHandler" } },
  ]);
});

const error = { type: "TypeError", message: "no such order", stack: failure.stack };
const context = "Orders";
const unreadable = {
  id: 1,
  get bad() {
    throw failure;
  },
};

test.each([
  ["log", ["100%s"], { level: "info", message: "100%s" }],
  ["verbose", ["m"], { level: "trace" }],
  ["debug", [() => "lazy"], { level: "debug", message: "lazy" }],
  ["warn", ["m", { id: 1 }, { by: "ada" }], { level: "warn", tags: { id: 1, by: "ada" } }],
  ["log", [{ message: "m", id: 1 }], { message: "m", tags: { id: 1 } }],
  ["log", ["m", "more", 2], { message: "m", value: ["more", 2] }],
  ["log", [[1, 2]], { value: [1, 2] }],
  ["error", ["m"], { level: "error", message: "m" }],
  ["error", ["m", failure.stack], { message: "m", error }],
  ["error", ["m", failure], { message: "m", error }],
  ["error", [failure], { message: "no such order", error }],
  [
    "error",
    [failure, failure.stack],
    { error, tags: expect.not.objectContaining({ stack: failure.stack }) },
  ],
  ["log", ["m", { status: 1 }, { status: 2 }], { tags: { status: 1 }, value: { status: 2 } }],
  ["error", [failure, { error: "Bad" }], { error, tags: { error: { message: "Bad" } } }],
  ["error", ["m", { error: "Bad" }, failure], { error, value: { error: "Bad" } }],
  ["error", ["m", { error: failure }, failure.stack], { error }],
  ["error", [new Error("no db://ada:secret@db")], { message: "no db://ada:[redacted]@db" }],
  ["log", [() => JSON.parse("")], { message: expect.stringContaining("[unreadable: Syntax") }],
  ["log", [unreadable], { tags: { id: 1, bad: expect.stringContaining("[unreadable") } }],
  ["fatal", ["m", failure.stack], { level: "critical", error }],
])(
  "Nest's %s, case %#, is read as Nest means it, with a context or none",
  (method, given, expected) => {
    const { memory } = useDaybook();
    new Logger(context)[method](...given);
    expect(memory.records).toMatchObject([expected]);
    expect(memory.records[0].tags.context).toBe(context);
    Logger[method](...given);
    expect(memory.records[1]).toMatchObject(expected);
    expect(memory.records[1].tags.context).toBeUndefined();
  },
);

test("Nest's list of levels is honoured", () => {
  const { messages } = useDaybook();
  Logger.overrideLogger(["warn", "verbose"]);
  for (const method of ["verbose", "debug", "log", "warn", "error"]) Logger[method](method);
  expect(messages()).toEqual(["verbose", "warn", "error"]);
});
