// Without /proc, only another program can say whether a process id still means the same process.
import { execFileSync } from "node:child_process";
import { ifPossible } from "./system-errors.js";

/** Asking takes a process of its own, so an answer is used for this long. */
const answerLifetime = 2000;

let last: { pid: number; askedAt: number; startedAt: number | undefined } | undefined;

/** When the process with this id started: `Infinity` if it has ended, and nothing if unknown. */
export function startOfProcess(pid: number): number | undefined {
  if (pid === process.pid) return Date.now() - process.uptime() * 1000;
  if (last?.pid !== pid || Math.abs(Date.now() - last.askedAt) > answerLifetime) {
    // Counting back from before the question errs early, and so never takes an owner for a newcomer.
    const before = Date.now();
    const age = ifPossible(() => (process.platform === "win32" ? askPowerShell : askPs)(pid));
    const startedAt = age === undefined ? undefined : before - (age + 1) * 1000;
    last = { pid, askedAt: Date.now(), startedAt };
  }
  return last.startedAt;
}

function ask(program: string, parameters: string[]): string {
  return execFileSync(program, parameters, {
    encoding: "latin1",
    stdio: ["ignore", "pipe", "ignore"],
    timeout: 5000,
    windowsHide: true,
  }).trim();
}

/** The age in whole seconds. A zombie's is `-Infinity`. */
function askPs(pid: number): number | undefined {
  const answer = ask("ps", ["-o", "state=", "-o", "etime=", "-p", String(pid)]);
  if (answer.startsWith("Z")) return -Infinity;
  const elapsed = /(?:(?:(\d+)-)?(\d+):)?(\d+):(\d+)$/.exec(answer);
  if (!elapsed) return undefined;
  const [, days = 0, hours = 0, minutes, seconds] = elapsed;
  return ((Number(days) * 24 + Number(hours)) * 60 + Number(minutes)) * 60 + Number(seconds);
}

function askPowerShell(pid: number): number | undefined {
  const started = `(Get-Process -Id ${pid}).StartTime.ToUniversalTime()`;
  const command = `[long]([DateTime]::UtcNow - ${started}).TotalSeconds`;
  const answer = ask("powershell.exe", ["-NoProfile", "-NonInteractive", "-Command", command]);
  return /^\d+$/.test(answer) ? Number(answer) : undefined;
}
