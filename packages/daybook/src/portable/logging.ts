export type { Filter, Handler, HandlerOptions, Json, LogRecord, RecordQuery } from "@daybook/core";
