import {
  captureErrors,
  collectorHandler,
  getLogger,
  otlpHandler,
  slackHandler,
  webhookHandler,
} from "daybook";
import { applyConfig } from "daybook/config";
import { datastoreHandler, syslogHandler } from "daybook/node";
import { expect, onTestFinished, test } from "vitest";
import { startEndpoint } from "../support/endpoint.mjs";

function collectReports() {
  const reports = [];
  onTestFinished(getLogger().on("error", (error) => reports.push(error.message)));
  return reports;
}

const httpHandlers = Object.entries({
  collectorHandler,
  otlpHandler,
  slackHandler,
  webhookHandler,
});

test.each(httpHandlers)("%s asks for its url", async (name, make) => {
  const { url } = await startEndpoint();
  for (const options of [undefined, url, { webhookUrl: url }]) {
    expect(() => make(options)).toThrow(`${name} needs the option \`url\``);
  }
});

test("a misspelt option is reported with the right ones, and not its value", async () => {
  const { url } = await startEndpoint();
  const reports = collectReports();
  const wrong = { levle: "s3cret", unset: undefined };
  for (const [, make] of httpHandlers) make({ url, ...wrong });
  datastoreHandler({ emulatorHost: new URL(url).host, projectId: "p", ...wrong });
  syslogHandler({ host: "127.0.0.1", port: Number(new URL(url).port), ...wrong });
  applyConfig({ loggers: { root: {} } }, { namespace: "misspelt", ...wrong });
  expect(reports).toEqual(Array(7).fill(expect.stringMatching(/has no option "levle"\. It has /)));
  expect(reports[0]).toContain("level");
  expect(reports.join()).not.toContain("s3cret");
});

test("keys that only YAML has are not taken for misspelt options", async () => {
  const { url } = await startEndpoint();
  const { host, port } = new URL(url);
  const reports = collectReports();
  const shared = { level: "warn", needs_stack: true };
  const delivery = { ...shared, max_attempts: 3, outbox: "memory" };
  const stores = {
    webhook: { ...delivery, uri: url, query: { a: "b" } },
    datastore: {
      ...delivery,
      emulator_host: host,
      project: "p",
      path: [{ kind: "K" }],
      scopes: ["x"],
    },
    syslog: {
      ...shared,
      host: "127.0.0.1",
      port: Number(port),
      format: "$date $msg",
      timezone: "UTC",
    },
  };
  const namespace = applyConfig({
    namespace: "yaml-keys",
    stores,
    loggers: { root: { stores: Object.keys(stores) } },
  });
  expect(Object.keys(namespace.getLogger().handlers)).toHaveLength(3);
  namespace.configure({ handlers: [] });
  expect(reports).toEqual([]);
});

test.each(["app", { logger: getLogger() }, null])("captureErrors needs a logger: %#", (given) => {
  expect(() => captureErrors(given)).toThrow("takes a logger");
});
