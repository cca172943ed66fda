import type { LogStorage } from "@daybook/core";
import { reservedPrefix } from "@daybook/dict";

const patience = 2000;

/** Rejects unless the storage answers a read in good time. It writes nothing. */
export async function probeStorage(storage: LogStorage): Promise<void> {
  const log = storage.open(`${reservedPrefix}health`);
  let timer: ReturnType<typeof setTimeout> | undefined;
  try {
    await new Promise((resolve, reject) => {
      timer = setTimeout(reject, patience, new Error(`Storage gave no answer in ${patience} ms.`));
      log.read(0, 0).then(resolve, reject);
    });
  } finally {
    clearTimeout(timer);
    log.close().catch(() => {});
  }
}
