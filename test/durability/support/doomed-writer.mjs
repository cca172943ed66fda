// Writes to a dict until it is killed, and prints how far it has got. With `fatalCall` it sends
// itself the SIGKILL, just before that change to the file system or halfway through it. With
// `aimedAt`, only the changes during that operation of storage count.
import fs from "node:fs";
import { openDict } from "daybook";
import { fileStorage } from "daybook/node";
import { advance, burst } from "./ledger.mjs";

const job = JSON.parse(process.argv[2]);
const { directory, key, noteSize, fatalCall, aimedAt, compactAt, burstAt } = job;
const { writeSync } = fs;
const say = (line) => writeSync(1, `${line}\n`);

let operation = "nothing";
function enter(name) {
  operation = name;
  say(`in ${name}`);
}

let calls = 0;
for (const name of ["writeSync", "fdatasync", "fsyncSync", "renameSync", "unlinkSync"]) {
  const original = fs[name];
  fs[name] = (...parameters) => {
    const counts = !aimedAt || aimedAt === operation;
    if (!counts || ++calls !== fatalCall) return original(...parameters);
    if (name === "writeSync") writeSync(...parameters.slice(0, 3), parameters[3] >> 1);
    process.kill(process.pid, "SIGKILL");
  };
}

/** Says when an operation begins and ends, so that the test knows which one a kill hit. */
function announced(log, name) {
  return async (...parameters) => {
    enter(name);
    const result = await log[name](...parameters);
    enter("nothing");
    return result;
  };
}

const files = fileStorage(directory);
const storage = {
  ...files,
  open(name) {
    const log = files.open(name);
    const operations = ["append", "saveCheckpoint", "drop"];
    return {
      ...log,
      ...Object.fromEntries(operations.map((name) => [name, announced(log, name)])),
    };
  },
};

const dict = await openDict("ledger", { storage });
say("opened");
for (let round = 0; ; round++) {
  advance(dict, key, noteSize);
  const count = advance(dict, key, noteSize);
  const burstCount = round === burstAt && burst(dict, `${key} burst`);
  say(`written ${count}`);
  await dict.flush();
  say(`flushed ${count}`);
  if (burstCount) say(`burst ${burstCount}`);
  if (round % 5 === compactAt) await dict.compact();
}
