import { readSetting } from "#platform";
import { findLevel, resolveLevel } from "../records/levels.js";
import { reportError } from "./report.js";
import { levelsOf, type LoggerNode } from "./tree.js";

/** A level, with a logger's name and an equals sign before it unless it is the root's. */
const entryPattern = /(?:([^,\s]+)\s*=\s*)?([^,\s]+)/g;

/** A logger's own level. DAYBOOK_LEVEL, as in `warn,app.db=debug`, wins over the program's. */
export function levelOf(node: LoggerNode): number | undefined {
  let level = node.settings.level;
  const setting = readSetting("DAYBOOK_LEVEL") ?? "";
  for (const [, name = node.tree.top, wanted] of setting.matchAll(entryPattern)) {
    try {
      if (name === node.name) level = resolveLevel(wanted!, levelsOf(node), " in DAYBOOK_LEVEL");
    } catch (error) {
      reportError(error);
    }
  }
  return findLevel(level, levelsOf(node));
}
