import { textStart } from "@daybook/core";
import type { SyslogMessage, SyslogSender } from "./channel.js";
import { priorityOf } from "./priority.js";

const cutMark = "... [cut]";

/** Text that takes at most `maxBytes` in UTF-8, cut between characters and marked if it was. */
export function fitBytes(text: string, maxBytes: number): string {
  if (Buffer.byteLength(text) <= maxBytes) return text;
  const { read } = new TextEncoder().encodeInto(text, new Uint8Array(maxBytes - cutMark.length));
  return textStart(text, read) + cutMark;
}

/** A header field is printable ASCII without spaces, or `-` for none. */
export function headerField(text: string, maxLength: number): string {
  return text.replace(/[^!-~]/gu, "_").slice(0, maxLength) || "-";
}

/** One RFC 5424 message, with no message id or structured data. */
export function encodeMessage(message: SyslogMessage, sender: SyslogSender): Buffer {
  const time = String(message.timestamp.toJSON());
  const header = [
    `<${priorityOf(sender.facility, message.severity)}>1`,
    /^\d{4}-/.test(time) ? time : "-",
    headerField(message.hostname, 255),
    sender.tag,
    sender.pid ?? "-",
    "- - ",
  ].join(" ");
  // The RFC wants a mark before UTF-8, but rsyslog copies it into its files: ASCII goes without.
  const mark = /\P{ASCII}/u.test(message.text) ? "\ufeff" : "";
  return Buffer.from(header + fitBytes(mark + message.text, sender.maxSize - header.length));
}
