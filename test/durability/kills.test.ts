import { test } from "vitest";
import { killWriters, scale } from "./support/kill-writers.mjs";

const kills = 200 * scale;

test(
  `${kills} SIGKILLs of two writers lose no flushed write and split no transaction`,
  { timeout: 600_000 * scale },
  () => killWriters("linux", kills),
);
