import type { StoredLog } from "@daybook/core";

export async function using<Result>(
  log: StoredLog,
  work: (log: StoredLog) => Result | Promise<Result>,
): Promise<Result> {
  try {
    return await work(log);
  } finally {
    await log.close();
  }
}
