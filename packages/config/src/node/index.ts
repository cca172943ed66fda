export { loadConfig, readConfigFile } from "./load-config.js";
