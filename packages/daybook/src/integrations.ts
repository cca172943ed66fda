export {
  asNestLogger,
  asPino,
  expressLogger,
  fastifyLogger,
  honoLogger,
  linkOpenTelemetry,
  type FastifyLoggerOptions,
  type HonoLoggerVariables,
  type NestLogger,
  type PinoLogger,
  type RequestLoggerOptions,
  type RequestSummary,
} from "@daybook/integrations";
