export { fileStorage } from "./file-storage.js";
export { mendHeader } from "./mend-header.js";
