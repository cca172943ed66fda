// `timestamp_format` and `timezone`, in the date codes of Julia, as Journal.jl's files have them.
import type { TimeReader } from "@daybook/core";

const minute = 60_000;
const months =
  "January February March April May June July August September October November December";
const weekdays = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday";

/** Year, month, day, hour, minute, second and millisecond: the order of `Date.UTC`. */
const numberCodes = "ymdHMSs";

/** One run of a code's letter, or some literal text. */
interface Piece {
  readonly pattern: string;
  /** `clock` holds the zone's time in its UTC fields, and `offset` is in minutes. */
  write(clock: Date, offset: number): string;
  read?(text: string, into: { numbers: number[]; offset?: number }): void;
}

export function checkTimeZone(timeZone: string): string {
  try {
    return new Intl.DateTimeFormat("en", { timeZone }).resolvedOptions().timeZone;
  } catch {
    throw new RangeError(
      `Unknown time zone "${timeZone}". Use a name such as Europe/Paris or UTC.`,
    );
  }
}

/** Writes and reads times in a format, in a zone or else the machine's. */
export function timeFormat(
  format = "yyyy-mm-ddTHH:MM:SS.ssszzz",
  timeZone?: string,
): TimeReader & { write: (date: Date) => string } {
  const pieces = (format.match(/\\.|([yYmdHMSsuUeEz])\1*|./gsu) ?? []).map(toPiece);
  const groups = new RegExp(pieces.map(({ pattern }) => `(${pattern})`).join(""));
  const offsetAt = offsetsIn(timeZone);
  return {
    pattern: pieces.map(({ pattern }) => `(?:${pattern})`).join(""),
    write(date) {
      const offset = offsetAt(date.getTime());
      const clock = new Date(date.getTime() + offset * minute);
      return pieces.map((piece) => piece.write(clock, offset)).join("");
    },
    parse(text) {
      const found: { numbers: number[]; offset?: number } = { numbers: [1970, 1, 1, 0, 0, 0, 0] };
      const texts = groups.exec(text)?.slice(1) ?? [];
      texts.forEach((each, index) => pieces[index]!.read?.(each, found));
      const [year, month, ...rest] = found.numbers;
      const clock = Date.UTC(year!, month! - 1, ...rest);
      // The offset at the clock's reading is a first guess, wrong only near a change of offset.
      return clock - (found.offset ?? offsetAt(clock - offsetAt(clock) * minute)) * minute;
    },
  };
}

function toPiece(run: string): Piece {
  const code = run[0] === "Y" ? "y" : run[0]!;
  if (numberCodes.includes(code)) return numberPiece(code, run.length);
  if ("uUeE".includes(code)) return namePiece(code);
  if (code === "z") {
    return {
      pattern: String.raw`[+-]\d\d:\d\d`,
      write: (_clock, offset) =>
        (offset < 0 ? "-" : "+") + new Date(Math.abs(offset) * minute).toISOString().slice(11, 16),
      read(text, into) {
        into.offset = parseOffset(text);
      },
    };
  }
  const literal = run.replace(/^\\(?=.)/s, "");
  return { pattern: literal.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&"), write: () => literal };
}

function numberPiece(code: string, width: number): Piece {
  const index = numberCodes.indexOf(code);
  const digits = code === "s" ? 3 : code === "y" && width !== 2 ? 4 : 2;
  const isPadded = width > 1 || digits > 2;
  return {
    pattern: `\\d{${isPadded && code !== "s" ? digits : 1},${digits}}`,
    write(clock) {
      const number = clock.toISOString().split(/\D/)[index]!.slice(-digits);
      return isPadded ? number : number.replace(/^0/, "");
    },
    read(text, { numbers }) {
      const century = code === "y" && digits === 2 ? 2000 : 0;
      numbers[index] = century + Number(code === "s" ? text.padEnd(3, "0") : text);
    },
  };
}

/** `u` and `e` are a month's and a weekday's first three letters, `U` and `E` their names. */
function namePiece(code: string): Piece {
  const isMonth = "uU".includes(code);
  const length = "ue".includes(code) ? 3 : undefined;
  const names = (isMonth ? months : weekdays).split(" ").map((name) => name.slice(0, length));
  return {
    pattern: names.join("|"),
    write: (clock) => names[isMonth ? clock.getUTCMonth() : clock.getUTCDay()]!,
    read(text, { numbers }) {
      if (isMonth) numbers[1] = names.indexOf(text) + 1;
    },
  };
}

function parseOffset(text: string): number {
  const [, sign, hours = 0, minutes = 0] = /([+-])(\d\d):(\d\d)/.exec(text) ?? [];
  return (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
}

/** Asking `Intl` is slow, so an answer is kept for the rest of its minute. */
function offsetsIn(timeZone: string | undefined): (time: number) => number {
  const zone = new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" });
  let known = { minutes: NaN, offset: 0 };
  return (time) => {
    const minutes = Math.floor(time / minute);
    if (minutes !== known.minutes) known = { minutes, offset: parseOffset(zone.format(time)) };
    return known.offset;
  };
}
