export { loadConfig } from "@daybook/config/node";
