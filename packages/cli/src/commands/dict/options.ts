import type { StorageFlags } from "../../storage/flags.js";

export const defaultFolder = ".daybook";

export interface DictCommandOptions extends StorageFlags {
  /** No flag: whether the command makes a missing folder or file. */
  readonly creates?: boolean;
  readonly json?: boolean;
  readonly at?: Date | number;
  readonly since?: Date;
  readonly until?: Date;
  readonly limit?: number;
}
