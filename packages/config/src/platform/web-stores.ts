import type { NodeStoreType } from "../node/node-stores.js";
import { refuse } from "./web.js";

export function fileStore(_usualFormat?: string): typeof refuse {
  return refuse;
}

export function nodeStoreTypes(): Record<NodeStoreType, typeof refuse> {
  return { file: refuse, rolling_file: refuse, stream: refuse, syslog: refuse, datastore: refuse };
}
