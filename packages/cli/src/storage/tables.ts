import { using } from "@daybook/core";
import { reservedPrefix } from "@daybook/dict";
import { CommandError } from "../command-error.js";
import type { Backend } from "./backend.js";

/** A database has this table once a SQL driver has used it. */
export const layoutTable = "daybook_layout";

/**
 * A SQL driver makes its tables at its first use, even if that is a read. So a command that only
 * reads stops short of it, and any other finds out now whether it works. A failure closes the backend.
 */
export async function prepareTables(backend: Backend, mayUse: boolean): Promise<void> {
  const { storage, description } = backend;
  try {
    if (!mayUse) throw new Error("it has none of Daybook's tables. Is it the right database?");
    await using(storage.open(`${reservedPrefix}health`), (log) => log.read(0, 0));
  } catch (error) {
    backend.close?.();
    const { message } = error as Error;
    const advice = /permission denied/.test(message)
      ? ". Make this user the database's owner, or grant it that right."
      : "";
    throw new CommandError(`Cannot use ${description}: ${message}${advice}`);
  }
}
