import { escapeControls, textStart } from "@daybook/core";

const numbers = new Intl.NumberFormat("en-US");

function cut(text: string, length: number): string {
  return text.length > length ? `${textStart(text, length)}…` : text;
}

/** Users' text on one line. It is cut first, since a browser lays out even what it does not show. */
export function oneLine(text: string, length = 300): string {
  return escapeControls(cut(text, length));
}

/** The same, but line breaks stay. */
export function manyLines(text: string, length = 20_000): string {
  return cut(text, length).split(/\r?\n/).map(escapeControls).join("\n");
}

/** For comparing in any letter case. Upper case, since a letter's lower case can depend on the next. */
export function foldCase(text: string): string {
  return text.normalize().toUpperCase();
}

export function counted(count: number, noun?: string, plural = `${noun}s`): string {
  return numbers.format(count) + (noun ? ` ${count === 1 ? noun : plural}` : "");
}

const sizes = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 3 });

/** Such as `3.5 MB`. */
export function spellSize(bytes: number): string {
  const rounded = Number(bytes.toPrecision(3));
  const power = Math.min(Math.floor((String(rounded).length - 1) / 3), 4);
  return `${sizes.format(rounded / 1000 ** power)} ${["B", "kB", "MB", "GB", "TB"][power]}`;
}

const pad = (number: number, digits = 2) => String(number).padStart(digits, "0");

/** The viewer's local date. */
export function spellDay(time: number): string {
  const date = new Date(time);
  if (Number.isNaN(date.getTime())) return "";
  return `${date.getFullYear()}-${pad(date.getMonth() + 1)}-${pad(date.getDate())}`;
}

export function spellClock(time: number): string {
  const date = new Date(time);
  if (Number.isNaN(date.getTime())) return "no time";
  return [date.getHours(), date.getMinutes(), date.getSeconds()].map((part) => pad(part)).join(":");
}

export function spellTime(time: number): string {
  return `${spellDay(time)} ${spellClock(time)}`.trim();
}

export function spellMoment(time: number): string {
  const day = spellDay(time);
  return day ? `${day} ${spellClock(time)}.${pad(new Date(time).getMilliseconds(), 3)}` : "no time";
}

/** The time of day, or for another day its date. */
export function spellBriefly(time: number): string {
  const day = spellDay(time);
  return day && day !== spellDay(Date.now()) ? day : spellClock(time);
}

const ageUnits = [
  ["d", 86_400_000],
  ["h", 3_600_000],
  ["min", 60_000],
] as const;

/** Such as `5 min ago`. */
export function spellAge(milliseconds: number): string {
  const unit = ageUnits.find(([, length]) => milliseconds >= length);
  return unit ? `${Math.floor(milliseconds / unit[1])} ${unit[0]} ago` : "just now";
}
