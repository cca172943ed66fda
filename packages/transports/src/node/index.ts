export { syslogHandler, type SyslogHandlerOptions } from "./syslog/syslog-handler.js";
export { syslogFacilities, type SyslogFacility } from "./syslog/priority.js";
