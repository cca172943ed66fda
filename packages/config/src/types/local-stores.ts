import { fileStore } from "#node-stores";
import { bufferingHandler, consoleHandler, ioFormat, memoryHandler } from "@daybook/core";
import { storageHandler } from "@daybook/storage";
import { count, flag, flagOr, level, size, text } from "../fields.js";
import { shaped, type Site } from "../site.js";
import type { Types } from "../typed.js";
import { storage } from "./storages.js";
import { colors, formatShape, storeShape, withFormatter, type Store } from "./store.js";

/** The stores that need no network and no file. `findStore` reads a store's name or settings. */
export function localStoreTypes(findStore: (site: Site) => Store | undefined): Types<Store> {
  const textShape = { ...storeShape(), ...formatShape() };
  return {
    io: (site) => (site.peek("file") ? fileStore(ioFormat) : consoleStore(ioFormat))(site),
    console: consoleStore(),
    memory: shaped({ ...textShape, maxRecords: count() }, {}, (settings) => ({
      handler: memoryHandler(withFormatter(settings)),
    })),
    storage: shaped(
      { ...storeShape(), storage, name: text(), maxRecords: count() },
      { required: ["storage"] },
      ({ storage: { made, description }, ...options }) => ({
        handler: storageHandler(made, options),
        destination: description,
      }),
    ),
    buffering: shaped(
      { ...storeShape(), target: findStore, trigger: level, holdBelow: level, maxRecords: count() },
      { required: ["target"], aliases: { store: "target" } },
      ({ target, ...options }) => ({
        handler: bufferingHandler(target.handler, options),
        destination: target.destination,
      }),
    ),
  };
}

function consoleStore(usualFormat?: string) {
  const shape = {
    ...storeShape(),
    ...formatShape(),
    colors: colors(),
    stderr: flagOr(level),
    buffered: flag(),
    maxBacklog: size(),
    // Never given here, but the nearest name to a misspelling of it.
    ...(usualFormat !== undefined && { file: flag() }),
  };
  return shaped(shape, { aliases: { colours: "colors" } }, (settings) => ({
    handler: consoleHandler(withFormatter(settings, usualFormat)),
    destination: "the console",
  }));
}
