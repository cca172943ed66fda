import { expect, test } from "vitest";
import {
  configure,
  consoleHandler,
  getLogger,
  jsonFormatter,
  memoryHandler,
  withContext,
} from "./index.js";
import { fileHandler, rollingFileHandler, streamHandler } from "./node/index.js";

test.each([
  ['configure has no option "redacts". Use any of: level,', () => configure({ redacts: ["a"] })],
  ["configure takes an object with any of: level,", () => configure("debug")],
  ['Logger "a" takes an object', () => configure({ loggers: { a: "debug" } })],
  ['Logger "b" takes an object', () => getLogger("b", "debug")],
  ['Logger "c" has no option "levl"', () => getLogger("c").configure({ levl: "debug" })],
  ['The handlers of "root" must be a list', () => configure({ handlers: consoleHandler() })],
  ['fileHandler has no option "levle"', () => fileHandler("a.log", { levle: "warn" })],
  ['rollingFileHandler has no option "maxfiles"', () => rollingFileHandler("a", { maxfiles: 2 })],
  ['consoleHandler has no option "color"', () => consoleHandler({ color: false })],
  ['fileHandler\'s format "json" names no field', () => fileHandler("a.log", { format: "json" })],
  ["not its factory: call jsonFormatter().", () => streamHandler(1, { formatter: jsonFormatter })],
  ["withContext takes tags, and then a function.", () => withContext(() => {}, { id: 1 })],
  [
    'A query has no option "level". Use any of: filter,',
    () => memoryHandler().read({ level: "warn" }),
  ],
])("a mistake is refused: %s", async (message, mistake) => {
  await expect(async () => mistake()).rejects.toThrow(message);
});
