import { seededRandom } from "../../../support/random.mjs";
import { keyFields } from "./app.mjs";
import { mixes } from "./mixes.mjs";

const everyday = { format1Devices: 0, localDevices: 0, versions: 1 };
const moves = { ...everyday, moves: true };
const users = ["alice", "alice", "bob"];

/** All have undo and redo, rejections, compaction, reloads, shared tabs, crashes and lost messages. */
export const scenarios = {
  everyday: moves,
  "sync-on": { ...moves, localDevices: 2 },
  "format-1-clients": { ...everyday, format1Devices: 1 },
  "format-1-server": { ...everyday, format1Devices: 1, hasFormat1Server: true },
  "format-1-meets-moves": { ...moves, format1Devices: 2 },
  "format-1-meets-migrations": { ...moves, format1Devices: 1, versions: 3 },
  "one-migration": { ...moves, versions: 2, users },
  "two-migrations": { ...moves, versions: 3 },
  restores: { ...moves, restores: true },
  "restores-among-users": { ...moves, restores: true, users },
  "restores-and-migrations": { ...moves, restores: true, versions: 3 },
};

/**
 * What a seed runs: the scenarios take turns, and chance picks the kinds of write and the records'
 * key. `builds` has the one under test as `client`, and `format1`. `choices` overrides any of it.
 */
export function scenarioOf(seed, { client, format1 }, choices = {}) {
  const names = Object.keys(scenarios);
  const name = choices.name ?? names[seed % names.length];
  const random = seededRandom(-seed - 1);
  const mix = random.pick([...Object.keys(mixes), "everything"]);
  const keyField = random.pick([...keyFields, "name"]);
  return {
    ...scenarios[name],
    client,
    format1,
    server: scenarios[name].hasFormat1Server ? format1 : client,
    ...choices,
    name,
    mix: choices.mix ?? mix,
    keyField: choices.keyField ?? keyField,
  };
}

export const describeScenario = ({ name, mix, keyField }, seed) =>
  `Seed ${seed} (${name}; writes: ${mix}; records by ${keyField})`;
