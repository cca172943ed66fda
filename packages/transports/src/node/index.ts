export { syslogHandler, type SyslogHandlerOptions } from "./syslog/syslog-handler.js";
export { syslogFacilities, type SyslogFacility } from "./syslog/priority.js";
export type { DatastoreHandlerOptions } from "./datastore/connection.js";
export { datastoreHandler } from "./datastore/datastore-handler.js";
