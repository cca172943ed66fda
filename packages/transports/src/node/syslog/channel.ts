import type { SyslogFacility } from "./priority.js";

export interface SyslogMessage {
  readonly severity: number;
  readonly timestamp: Date;
  readonly hostname: string;
  readonly text: string;
}

/** What all of a handler's messages share. */
export interface SyslogSender {
  readonly facility: SyslogFacility;
  readonly tag: string;
  readonly pid: number | undefined;
  /** The most bytes in a message, its header included. */
  readonly maxSize: number;
}

/** A way to a syslog daemon. It sends one batch at a time, and keeps no idle process alive. */
export interface SyslogChannel {
  /** Settles within the time-out. */
  send(batch: readonly SyslogMessage[]): Promise<void>;
  /** For a process that is exiting, on channels that can block. */
  sendSync?(batch: readonly SyslogMessage[]): void;
  close?(): void;
}

/** How long one attempt may take, in milliseconds. */
export const attemptTimeout = 5000;
