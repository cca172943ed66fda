import { readFileSync } from "node:fs";
import { join } from "node:path";
import { startProcess } from "../support/processes.mjs";
import { scratchFolder } from "../support/scratch.mjs";

const preamble = `
  import * as fs from "node:fs";
  import { once } from "node:events";
  import { configure, consoleHandler, flush, getLogger, jsonFormatter } from "daybook";
  import { fileHandler, rollingFileHandler, streamHandler } from "daybook/node";
  const log = getLogger("app");
  const file = process.env.FILE;
  const format = "{msg}";
  const count = (from, to) => { for (let number = from; number < to; number++) log.info(number); };
  const told = () => once(process.stdin, "data");
`;

/**
 * Starts a program that has the built package's logging in scope, and the path `file`. With
 * `shell`, that command runs it as `"$NODE" --input-type=module --eval "$PROGRAM"`, or `run` for short.
 */
export function startProgram(source, { file = join(scratchFolder(), "app.log"), env, shell } = {}) {
  const program = preamble + source;
  const options = {
    env: { FILE: file, NODE: process.execPath, PROGRAM: program, DAYBOOK_LEVEL: undefined, ...env },
  };
  const run = '"$NODE" --input-type=module --eval "$PROGRAM"';
  const started = shell
    ? startProcess("sh", ["-c", shell.replace(/\brun\b/, () => run)], options)
    : startProcess(process.execPath, ["--input-type=module", "--eval", program], options);
  return { ...started, file, tell: () => started.child.stdin.write("\n") };
}

export const textOf = (path) => readFileSync(path, "utf8");

/** What `count(from, to)` writes in the format `{msg}`. */
export function counted(from, to) {
  return Array.from({ length: to - from }, (_, index) => `${from + index}\n`).join("");
}
