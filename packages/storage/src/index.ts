export { memoryStorage } from "./memory-storage.js";
export { indexedDbStorage } from "./browser/indexed-db-storage.js";
