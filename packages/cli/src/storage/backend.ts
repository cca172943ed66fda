import type { LogStorage } from "@daybook/core";

/** Where logs are kept. */
export interface Backend {
  readonly storage: LogStorage;
  /** For people. It holds no password. */
  readonly description: string;
  /** The full path, where the storage is a folder or a single file. */
  readonly folder?: string;
  readonly file?: string;
  /** Settings under which it may lose what it acknowledged. */
  readonly warnings?: readonly string[];
  close?(): void;
}

export interface BackendUse {
  /** Whether a missing folder or file is made. */
  readonly creates?: boolean;
  /** What messages call the argument, if it is not the flag of its kind. */
  readonly argument?: string;
}
