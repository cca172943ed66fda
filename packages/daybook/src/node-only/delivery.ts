export { datastoreHandler, type DatastoreHandlerOptions } from "@daybook/transports/node";
