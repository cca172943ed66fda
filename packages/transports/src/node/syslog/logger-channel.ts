import { execFile, execFileSync } from "node:child_process";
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
/** BSD's `logger` splits longer lines. */
const portableTextSize = 1000;
const runOptions = { timeout: attemptTimeout, killSignal: "SIGKILL" } as const;

function isUtilLinux(): boolean {
  try {
    const stdio = ["ignore", "pipe", "ignore"] as const;
    const version = execFileSync("logger", ["--version"], { ...runOptions, stdio: [...stdio] });
    return version.includes("util-linux");
  } catch {
    return false;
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
  const common = ["-t", pid === undefined ? tag : `${tag}[${pid}]`];
  if (socket !== undefined) common.push("-u", socket);
  let utilLinux: boolean | undefined;

  function planRuns(batch: readonly SyslogMessage[]): LoggerRun[] {
    if ((utilLinux ??= isUtilLinux())) {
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
