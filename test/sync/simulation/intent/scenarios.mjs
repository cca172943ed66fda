import * as daybook from "@daybook/entry-points";
import { createServer } from "@daybook/server";
import { importReleased } from "../../../../scripts/released.mjs";

const today = { ...daybook, createServer };
export const released = {
  ...(await importReleased()),
  ...(await importReleased("server")),
  isReleased: true,
};

const everyday = {
  client: today,
  server: today,
  released,
  releasedDevices: 0,
  localDevices: 0,
  versions: 1,
};

/** All have undo and redo, rejections, compaction, reloads, shared tabs, crashes and lost messages. */
export const scenarios = {
  everyday,
  moves: { ...everyday, moves: true },
  restores: { ...everyday, moves: true, restores: true },
  "sync-on": { ...everyday, moves: true, localDevices: 2 },
  "released-clients": { ...everyday, releasedDevices: 1 },
  "released-server": { ...everyday, releasedDevices: 1, server: released },
  "released-meet-moves": { ...everyday, releasedDevices: 2, moves: true },
  migrations: { ...everyday, moves: true, versions: 3 },
  "moves-meet-migrations": { ...everyday, moves: true, versions: 3, listsOnly: true },
  "released-meet-migrations": {
    ...everyday,
    releasedDevices: 1,
    localDevices: 0,
    moves: true,
    versions: 3,
  },
};
