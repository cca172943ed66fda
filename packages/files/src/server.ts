// What the server uses to keep files as a device does. The inspector's page takes the hash from here.
export { Catalog, ownerTag, type CopyRecord } from "./catalog/catalog.js";
export { byCopy, endOf, furthestChain, type Part } from "./catalog/parts.js";
export * from "./catalog/sweep.js";
export { FileHash, idOf, keyHash, randomToken } from "./hash.js";
export { checkStore, isFull, type Bytes, type FileStore } from "./store.js";
