import { createHash } from "node:crypto";
import fs from "node:fs";
import { hostname } from "node:os";
import { threadId } from "node:worker_threads";
import { hasCode, ifPossible } from "./system-errors.js";

/** The thread that made a claim on a log. */
export interface Owner {
  /** Stands for the machine, boot and container, outside which `task` means nothing. */
  readonly scope: string;
  /** The kernel's id of the thread on Linux, and of the process elsewhere. */
  readonly task: string;
  /** On Linux its start time, which tells it from a later task with the same id. */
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
  const digest = (text: string) => createHash("sha256").update(text).digest("hex").slice(0, 12);
  return (self ??= ifPossible(() => {
    const boot = fs.readFileSync("/proc/sys/kernel/random/boot_id", "latin1");
    const { task, birth } = readTask("thread-self");
    return { scope: digest(boot + fs.readlinkSync("/proc/self/ns/pid")), task, birth };
  }) ?? { scope: digest(hostname()), task: String(process.pid), birth: `t${threadId}` });
}

export function fateOf({ scope, task, birth }: Owner): "alive" | "dead" | "unknown" {
  if (scope !== thisThread().scope || !/^[1-9]\d*$/.test(task)) return "unknown";
  const found = birth.startsWith("t") ? undefined : ifPossible(() => readTask(task));
  if (found) return found.birth === birth && !found.ended ? "alive" : "dead";
  try {
    // Signal 0 only asks whether the task exists.
    process.kill(Number(task), 0);
  } catch (error) {
    if (hasCode(error, "ESRCH")) return "dead";
  }
  return "unknown";
}
