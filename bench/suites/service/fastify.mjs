// Fastify with its own pino, or with Daybook in its place. Both write JSON to standard output.
import { createRequire } from "node:module";
import { importDaybook } from "../../harness/daybook.mjs";

const frameworks = new URL("../../../test/integrations/frameworks/package.json", import.meta.url);
const fastify = createRequire(frameworks)("fastify");

async function withDaybook() {
  const { configure, consoleHandler, getLogger, jsonFormatter } = await importDaybook();
  const { asPino } = await importDaybook("integrations");
  configure({ handlers: [consoleHandler({ formatter: jsonFormatter() })] });
  return { loggerInstance: asPino(getLogger("http")) };
}

const app = fastify(process.argv[2] === "pino" ? { logger: true } : await withDaybook());
app.get("/orders/:id", async ({ params }) => params);
process.send(await app.listen({ host: "127.0.0.1", port: 0 }));
process.on("message", async () => {
  await app.close();
  process.send("closed", () => process.exit());
});
process.on("disconnect", () => process.exit());
