// Runs before every test file. A developer's shell may hold settings that change what Daybook and
// the examples do, or that name a real Slack or collector; a test that wants one sets it itself.
const inherited = [
  "DAYBOOK_DEBUG",
  "DAYBOOK_LEVEL",
  "DAYBOOK_REDIS_PASSWORD",
  "DAYBOOK_TOKEN",
  "DATA_DIR",
  "FORCE_COLOR",
  "NO_COLOR",
  "OTEL_EXPORTER_OTLP_ENDPOINT",
  "PORT",
  "SLACK_WEBHOOK_URL",
  "TASK_BOARD_DIR",
];
for (const name of inherited) delete process.env[name];
