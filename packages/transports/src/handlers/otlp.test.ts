import { hostname } from "node:os";
import { JsonLogsSerializer } from "@opentelemetry/otlp-transformer";
import generated from "@opentelemetry/otlp-transformer/build/src/generated/root.js";
import fc from "fast-check";
import { expect, test } from "vitest";
import { attach } from "../../../../test/support/attach.mjs";
import { startEndpoint } from "../../../../test/support/endpoint.mjs";
import { otlpHandler } from "../index.js";

// Compiled from the protocol's own .proto files.
const { collector, logs } = generated.opentelemetry.proto;
const { ExportLogsServiceRequest } = collector.logs.v1;

async function start(answer = () => [200, {}, "{}"], options = {}) {
  const endpoint = await startEndpoint(answer);
  const handler = otlpHandler({ url: endpoint.url, serviceName: "shop", ...options });
  const sent = () =>
    endpoint.requests.flatMap(({ json }) =>
      json.resourceLogs[0].scopeLogs.flatMap(({ logRecords }) => logRecords),
    );
  return { endpoint, handler, sent, ...attach(handler) };
}

test("a request says what OpenTelemetry's own serializer says", async () => {
  const { endpoint, handler, log } = await start(undefined, { resource: { region: "eu" } });
  const ids = { traceId: "5b8efff798038103d269b633813fc60c", spanId: "eee19b7ec3c1b174" };
  const tags = { ...ids, count: 3, ratio: 0.5, paid: true, list: [1, "a"], cart: { id: "c" } };
  const error = Object.assign(new TypeError("no cart"), { stack: "TypeError: no cart\n  at f" });
  log.error("save failed", { ...tags, error, timestamp: new Date(1_700_000_000_123) });
  await handler.flush();

  const time = [1_700_000_000, 123_000_000];
  const theirs = JsonLogsSerializer.serializeRequest([
    {
      resource: { attributes: { region: "eu", "service.name": "shop" } },
      instrumentationScope: { name: "app" },
      ...{ hrTime: time, hrTimeObserved: time, severityNumber: 17, severityText: "ERROR" },
      spanContext: ids,
      body: "save failed",
      attributes: {
        ...tags,
        "host.name": hostname(),
        "process.pid": process.pid,
        "exception.type": "TypeError",
        "exception.message": "no cart",
        "exception.stacktrace": error.stack,
      },
    },
  ]);
  // The protocol lets a default be left out, and an integer be a number or a string.
  const expected = JSON.parse(new TextDecoder().decode(theirs), (key, value) => {
    if (key === "droppedAttributesCount") return undefined;
    return key === "intValue" ? `${value}` : value;
  });
  expect(endpoint.requests).toMatchObject([
    { url: "/v1/logs", headers: { "content-type": "application/json" } },
  ]);
  expect(endpoint.requests[0].json).toEqual(expected);
});

test("any record passes through the protocol's definitions with nothing lost", async () => {
  const { endpoint, handler, log, sent } = await start(undefined, { gzip: true });
  const odd = [null, [], {}, [[null]], -1, 2 ** 53, 1e300, NaN, 5n, "\ud800", new Map([[1, 2]])];
  const values = [...odd, ...fc.sample(fc.jsonValue(), { seed: 5, numRuns: 200 })];
  for (const value of values) log.info("any", { value, tag: value });
  log.info("before 1970", { timestamp: new Date(-1) });
  await handler.flush();

  expect(sent()).toHaveLength(values.length + 1);
  const withoutEmptyLists = (data) =>
    JSON.stringify(data, (_key, value) => (value?.length === 0 && value.map ? undefined : value));
  for (const { json, headers } of endpoint.requests) {
    // Decoding drops a key that the definitions lack, and changes a value of the wrong type.
    const bytes = ExportLogsServiceRequest.encode(ExportLogsServiceRequest.fromObject(json));
    const decoded = ExportLogsServiceRequest.decode(bytes.finish());
    const returned = ExportLogsServiceRequest.toObject(decoded, { longs: String });
    expect(JSON.parse(withoutEmptyLists(returned))).toEqual(JSON.parse(withoutEmptyLists(json)));
    expect(headers["content-encoding"]).toBe("gzip");
  }
});

test("each level has its severity, in the order logged", async () => {
  const { handler, namespace, sent } = await start();
  const severities = {
    ...{ trace: "TRACE", debug: "DEBUG", info: "INFO", notice: "INFO2", warn: "WARN" },
    ...{ error: "ERROR", critical: "FATAL", alert: "FATAL2", emergency: "FATAL3" },
  };
  Object.keys(severities).forEach((level, at) => {
    namespace.getLogger(`logger${at % 2}`, { level: "trace" }).log(level, "x");
  });
  await handler.flush();
  expect(sent().map(({ severityNumber }) => logs.v1.SeverityNumber[severityNumber])).toEqual(
    Object.values(severities).map((name) => `SEVERITY_NUMBER_${name}`),
  );
});

test.each([429, 502, 503, 504])("%i is tried again", async (status) => {
  const answer = (_, number) => (number === 1 ? status : 200);
  const { handler, log, sent, reports } = await start(answer, { maxBackoff: 1 });
  log.info("a");
  await handler.flush();
  expect([sent().length, reports]).toEqual([2, []]);
});

const partly = (rejectedLogRecords) => [
  ...[200, {}],
  JSON.stringify({ partialSuccess: { rejectedLogRecords, errorMessage: "too old" } }),
];

test.each([
  ["400", 400, ["otlpHandler: 2 records refused, and dropped: HTTP 400 ok"]],
  ["500", 500, ["otlpHandler: 2 records refused, and dropped: HTTP 500 ok"]],
  ["a partial success", partly("1"), ["otlpHandler: 1 record refused, and dropped: too old"]],
  ["a warning", partly("0"), []],
])("%s is not tried again", async (_, reply, expected) => {
  const { endpoint, handler, log, reports } = await start(() => reply);
  log.info("a");
  log.info("b");
  await handler.flush();
  expect([endpoint.requests.length, reports]).toEqual([1, expected]);
});
