export {
  asNestLogger,
  asPino,
  expressLogger,
  honoLogger,
  linkOpenTelemetry,
  type HonoLoggerVariables,
  type NestLogger,
  type PinoLogger,
  type RequestLoggerOptions,
  type RequestSummary,
} from "@daybook/integrations";
