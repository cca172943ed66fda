// What a dict and its sync client know of each other. A dict that does not sync bundles no client.
import type { DictLog } from "../log/dict-log.js";
import type { Saver } from "../log/saver.js";

export interface SyncStatus {
  /** `local` is a dict without `sync`. */
  readonly state: "local" | "offline" | "syncing" | "synced" | "error";
  /** Writes that the server has not confirmed; without `sync`, those not yet saved. */
  readonly pending: number;
  /** What went wrong, while the state is `offline` or `error`. */
  readonly error?: Error;
  /** While catching up: how far this copy is through the server's log. */
  readonly progress?: { readonly done: number; readonly total: number };
}

/** A way to reach a server. See `httpSync`. */
export interface DictSync {
  readonly url: string;
  /** @internal */
  connect(host: SyncHost): Promise<SyncConnection>;
}

export interface SyncHost {
  readonly log: DictLog;
  readonly saver: Saver;
  readonly onStatus: () => void;
  readonly report: (error: unknown) => void;
}

export interface SyncConnection {
  status(): Omit<SyncStatus, "pending">;
  /** The log has moved. `isOwn` says whether this instance has written since the last call. */
  advanced(isOwn: boolean): void;
  sync(timeout: number): Promise<void>;
  resync(keep: "local" | "server"): Promise<void>;
  close(): void;
}
