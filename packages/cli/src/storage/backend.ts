import { accessSync, constants, mkdirSync } from "node:fs";
import { resolve } from "node:path";
import type { LogStorage } from "@daybook/core";
import { fileStorage } from "@daybook/storage/node";
import { CommandError } from "../command-error.js";

/** Where dicts are kept. */
export interface Backend {
  readonly storage: LogStorage;
  /** For people. It holds no password. */
  readonly description: string;
  /** Settings under which it may lose what it acknowledged. */
  readonly warnings?: readonly string[];
  close?(): void;
}

/** A folder that cannot be written to is found now, and not by the first client. */
export function openFolder(folder: string): Backend {
  const path = resolve(folder);
  try {
    mkdirSync(path, { recursive: true });
    accessSync(path, constants.W_OK);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const reason = code === "EEXIST" ? "it is a file." : message;
    throw new CommandError(`Cannot keep dicts in ${path}: ${reason}`);
  }
  return { storage: fileStorage(path), description: path };
}
