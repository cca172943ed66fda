import type { Retention } from "@daybook/dict";
import type { StorageFlags } from "../../storage/flags.js";
import type { CollectorFlags } from "./collector-flags.js";
import type { RecordFlags } from "./record-flags.js";

export interface ServeOptions extends CollectorFlags, RecordFlags, StorageFlags {
  readonly port: number;
  readonly host: string;
  readonly files?: string;
  readonly options?: string;
  readonly retain?: Retention;
  readonly config?: string;
  readonly import?: readonly string[];
  readonly allowOrigin?: readonly string[];
  readonly allowHost?: readonly string[];
  /** False with `--no-token`. */
  readonly token: boolean;
  readonly publicLogs?: boolean;
  readonly maxConnections?: number;
  readonly maxRate?: number;
  readonly json?: boolean;
}

export const defaultFolder = ".daybook-server";
