export { asNestLogger, type NestLogger } from "./nest.js";
export { linkOpenTelemetry } from "./open-telemetry.js";
export { asPino, type PinoLogger } from "./pino/as-pino.js";
export { expressLogger } from "./requests/express.js";
export { fastifyLogger, type FastifyLoggerOptions } from "./requests/fastify.js";
export { honoLogger, type HonoLoggerVariables } from "./requests/hono.js";
export type { RequestLoggerOptions, RequestSummary } from "./requests/request-log.js";
