import type { LogStorage } from "@daybook/core";
import { fileStorage } from "@daybook/storage/node";
import { shaped } from "../site.js";
import type { Types } from "../typed.js";
import { writablePath } from "./paths.js";

export function nodeStorageTypes(): Types<LogStorage> {
  const shape = { directory: writablePath("folder") };
  const rules = { required: ["directory"], aliases: { path: "directory" } } as const;
  return { file: shaped(shape, rules, ({ directory }) => fileStorage(directory)) };
}
