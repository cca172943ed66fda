import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { captureErrors, configure, consoleHandler, otlpHandler, slackHandler } from "daybook";
import { fileHandler, fileStorage } from "daybook/node";

export function setUpLogging({ DATA_DIR, SLACK_WEBHOOK_URL, OTEL_EXPORTER_OTLP_ENDPOINT }) {
  const directory =
    DATA_DIR || fileURLToPath(new URL("../../.daybook/node-server", import.meta.url));
  // What has not been delivered waits here, through outages and restarts.
  const outbox = fileStorage(directory);
  const handlers = [consoleHandler(), fileHandler(join(directory, "server.log"))];
  if (SLACK_WEBHOOK_URL) handlers.push(slackHandler({ url: SLACK_WEBHOOK_URL, outbox }));
  if (OTEL_EXPORTER_OTLP_ENDPOINT) {
    handlers.push(otlpHandler({ url: OTEL_EXPORTER_OTLP_ENDPOINT, serviceName: "shop", outbox }));
  }
  configure({ level: "info", handlers });
  captureErrors();
}
