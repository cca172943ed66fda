import { setTimeout } from "node:timers/promises";
import { getLogger } from "daybook";

const log = getLogger("shop.orders");

/** Stands in for a database, in which order 13 is damaged. */
export async function findOrder(id) {
  log.info(`looking up order ${id}`);
  await setTimeout(20);
  if (id === 13) throw new Error("Could not read order 13", { cause: new Error("bad checksum") });
  log.info(`found order ${id}`);
  return { id, items: ["teapot"] };
}
