import { createHash } from "node:crypto";
import fs from "node:fs";
import { hostname, uptime } from "node:os";
import { threadId } from "node:worker_threads";
import { startOfProcess } from "./process-age.js";
import { hasCode, ifPossible } from "./system-errors.js";

/** The thread that made a claim on a log. */
export interface Owner {
  /** Stands for the machine, boot and container, outside which `task` means nothing. */
  readonly scope: string;
  /** The kernel's id of the thread on Linux, and of the process elsewhere. */
  readonly task: string;
  /**
   * On Linux its start time, which tells it from a later task with the same id. Elsewhere, `t` and
   * Node's number for the thread.
   */
  readonly birth: string;
}

let self: Owner | undefined;

function readTask(task: string) {
  const stat = fs.readFileSync(`/proc/${task}/stat`, "latin1");
  // The command's name comes second, in brackets, and may itself hold spaces and brackets.
  const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
  return { task: String(parseInt(stat)), ended: /[ZX]/.test(fields[0]!), birth: fields[19]! };
}

export function thisThread(): Owner {
  self ??= ifPossible(describeByProc) ?? {
    scope: digest(hostname()),
    task: String(process.pid),
    birth: `t${threadId}`,
  };
  return self;
}

function describeByProc(): Owner {
  const boot = fs.readFileSync("/proc/sys/kernel/random/boot_id", "latin1");
  const { task, birth } = readTask("thread-self");
  return { scope: digest(boot + fs.readlinkSync("/proc/self/ns/pid")), task, birth };
}

function digest(text: string): string {
  return createHash("sha256").update(text).digest("hex").slice(0, 12);
}

/** `id in use` means that some process has the owner's id, which may have been given out again. */
export type Fate = "alive" | "dead" | "id in use" | "unknown";

export function fateOf({ scope, task, birth }: Owner): Fate {
  if (scope !== thisThread().scope || !/^[1-9]\d*$/.test(task)) return "unknown";
  const hasProc = !birth.startsWith("t");
  const found = hasProc ? ifPossible(() => readTask(task)) : undefined;
  if (found) return found.birth === birth && !found.ended ? "alive" : "dead";
  try {
    // Signal 0 only asks whether the task exists.
    process.kill(Number(task), 0);
  } catch (error) {
    if (hasCode(error, "ESRCH")) return "dead";
  }
  return "id in use";
}

/**
 * Whether an owner whose id is in use may still be at work on a claim that it made at that time.
 * In doubt it is, since waiting for nobody ends in an error, but two writers damage the log.
 */
export function stillHolds({ task, birth }: Owner, claimedAt: number): boolean {
  // This process is evidently not stopped, so its worker thread has been terminated.
  if (Number(task) === process.pid && /^t[1-9]/.test(birth)) return false;
  if (claimedAt < Date.now() - uptime() * 1000) return false;
  return (startOfProcess(Number(task)) ?? 0) <= claimedAt;
}
