import { nodeStorageTypes } from "#platform";
import type { LogStorage } from "@daybook/core";
import { indexedDbStorage, memoryStorage, webStorage } from "@daybook/storage";
import { text } from "../fields.js";
import { shaped, type Site } from "../site.js";
import { readTyped, type Types } from "../typed.js";

/** A storage: a type with its settings, the name of one given in code, or the driver itself. */
export function storage(site: Site): { made: LogStorage; description: string } | undefined {
  if (typeof (site.value as Partial<LogStorage>).open === "function") {
    return { made: site.value as LogStorage, description: "a storage made in code" };
  }
  // As an unknown type it would be quoted, with its password.
  if (
    typeof site.value === "string" &&
    /[:@]/.test(site.value) &&
    !site.reading.options.storages?.[site.value]
  ) {
    return site.complain("Expected a storage. For a database, write { type: postgres, url: … }.");
  }
  const given = Object.entries(site.reading.options.storages ?? {});
  const types: Types<LogStorage> = {
    memory: shaped({}, {}, () => memoryStorage()),
    indexeddb: shaped({ database: text() }, {}, ({ database }) => indexedDbStorage(database)),
    local_storage: shaped({}, {}, () => webStorage()),
    ...nodeStorageTypes(),
    ...Object.fromEntries(given.map(([name, made]) => [name, shaped({}, {}, () => made)])),
  };
  const found = readTyped(site, "storage", types, site.peek("directory") && "file");
  return found && { made: found.made, description: `${found.type} storage` };
}
