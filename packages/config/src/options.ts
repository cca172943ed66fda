import type { LogStorage } from "@daybook/core";

export interface ConfigOptions {
  /** Where `${NAME}` is looked up: `process.env` on Node, and nothing elsewhere. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** Used in place of the configuration's own `namespace`. */
  readonly namespace?: string | readonly string[];
  /** Storages made in code, such as on Redis, by the names that `outbox` and `storage` use. */
  readonly storages?: Readonly<Record<string, LogStorage>>;
  /** What relative paths start from: the file's folder, or else the working directory. */
  readonly directory?: string;
  /** The name that errors give for the configuration. */
  readonly file?: string;
}

export const optionNames: readonly (keyof ConfigOptions)[] = [
  "env",
  "namespace",
  "storages",
  "directory",
  "file",
];
