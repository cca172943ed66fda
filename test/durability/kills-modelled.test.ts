// A file of its own, since a process settles once whether it has /proc. One that had would take the
// writers for another machine's, and wait for their leases to run out.
import { test } from "vitest";
import { modelledSystems } from "../support/windows-rules.mjs";
import { killWriters, scale } from "./support/kill-writers.mjs";

const kills = 40 * scale;

test.for(modelledSystems)(
  `by the rules of %s, ${kills} SIGKILLs of two writers lose no flushed write and split no transaction`,
  { timeout: 600_000 * scale },
  (system) => killWriters(system, kills),
);
