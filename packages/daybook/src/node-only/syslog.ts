export { syslogHandler } from "@daybook/transports/node";
export type { SyslogFacility, SyslogHandlerOptions } from "@daybook/transports/node";
