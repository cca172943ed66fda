import { execFile, execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import {
  attemptTimeout,
  type SyslogChannel,
  type SyslogMessage,
  type SyslogSender,
} from "./channel.js";
import { priorityOf, severityNames } from "./priority.js";
import { fitBytes } from "./wire-format.js";

interface LoggerRun {
  readonly parameters: string[];
  input: string;
}

/** Room for the priority, time, tag and pid that `logger` puts before the text. */
const headerSize = 100;
/** BSD's and BusyBox's `logger` split longer lines. */
const portableTextSize = 1000;
const runOptions = { timeout: attemptTimeout, killSignal: "SIGKILL" } as const;

/** Where BusyBox's `logger` writes, through the C library, which tells it of no failure. */
const systemSocket = "/dev/log";

/** Which `logger` is installed. `portable` is any other, such as macOS's. */
type Flavour = "util-linux" | "busybox" | "portable";

function findFlavour(): Flavour {
  // BusyBox answers an option that it lacks with its name and usage.
  const { stdout, stderr } = spawnSync("logger", ["--version"], { ...runOptions, input: "" });
  if (stdout?.includes("util-linux")) return "util-linux";
  return /BusyBox/.test(`${String(stdout)}${String(stderr)}`) ? "busybox" : "portable";
}

/** BusyBox's `logger` succeeds whatever becomes of a message, so what can be known is checked. */
function checkBusyBox(socket: string | undefined): void {
  const remedy = "Install util-linux's (on Alpine, apk add logger), or give a host";
  if (socket !== undefined && socket !== systemSocket) {
    throw new Error(`BusyBox's logger can only write to ${systemSocket}. ${remedy}.`);
  }
  if (!fs.existsSync(systemSocket)) {
    throw new Error(`there is no ${systemSocket}. Start syslogd, or give a host.`);
  }
}

/** `logger` takes each line as a message, and would read a `<0>` after a break as its priority. */
function toLine(text: string, maxBytes: number): string {
  const line = text.replaceAll("\n", "\\n").replaceAll("\r", "\\r").replaceAll("\0", "\\u0000");
  return `${fitBytes(line, maxBytes)}\n`;
}

/**
 * The local daemon listens on a datagram socket, which Node cannot open, so this runs `logger`:
 * once a batch, since its exit code is the only word of success. Text goes by standard input alone.
 */
export function loggerChannel(socket: string | undefined, sender: SyslogSender): SyslogChannel {
  const { facility, tag, pid, maxSize } = sender;
  let flavour: Flavour | undefined;

  function planRuns(batch: readonly SyslogMessage[]): LoggerRun[] {
    flavour ??= findFlavour();
    const common = ["-t", pid === undefined ? tag : `${tag}[${pid}]`];
    if (flavour === "busybox") checkBusyBox(socket);
    else if (socket !== undefined) common.push("-u", socket);

    if (flavour === "util-linux") {
      const lines = batch.map(
        ({ severity, text }) =>
          `<${priorityOf(facility, severity)}>${toLine(text, maxSize - headerSize)}`,
      );
      const options = ["--prio-prefix", "--socket-errors=on", `--size=${maxSize}`];
      return [{ parameters: [...common, ...options], input: lines.join("") }];
    }
    // Other versions take one priority a run.
    const runs: LoggerRun[] = [];
    for (const [index, { severity, text }] of batch.entries()) {
      if (severity !== batch[index - 1]?.severity) {
        const priority = `${facility}.${severityNames[severity]}`;
        runs.push({ parameters: [...common, "-p", priority], input: "" });
      }
      runs.at(-1)!.input += toLine(text, Math.min(maxSize - headerSize, portableTextSize));
    }
    return runs;
  }

  return {
    async send(batch) {
      for (const run of planRuns(batch)) await runLogger(run);
    },
    sendSync(batch) {
      for (const { parameters, input } of planRuns(batch)) {
        execFileSync("logger", parameters, { ...runOptions, input, stdio: "pipe" });
      }
    },
  };
}

function runLogger({ parameters, input }: LoggerRun): Promise<void> {
  return new Promise((resolve, reject) => {
    const child = execFile("logger", parameters, runOptions, (error, _output, complaint) => {
      if (!error) return resolve();
      const missing = "the logger command is not installed; install it, or give a host";
      const reason = error.code === "ENOENT" ? missing : complaint.trim() || error.message;
      reject(new Error(reason, { cause: error }));
    });
    // If it ends without reading, its exit code says why.
    child.stdin?.on("error", () => {}).end(input);
  });
}
