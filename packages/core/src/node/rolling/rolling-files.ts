import type { LineFormat } from "../../read-back/line-parser.js";
import type { Output } from "../descriptor.js";
import { LogFile } from "../log-file.js";
import { Housekeeping, type Retention } from "./housekeeping.js";
import { firstDoubtfulNumber, groupBySlot, listByName, pathOf } from "./names.js";
import type { RolledFile, Slot } from "./names.js";
import { isYear, Ownership } from "./ownership.js";
import { hourAt, type ClockHour, type RollingInterval } from "./periods.js";
import { isAfterSeal, sealFor } from "./seal.js";

export interface RollingSettings extends Retention {
  readonly prefix: string;
  readonly maxSize: number;
  readonly every: RollingInterval | undefined;
  /** How lines are written, if that is known. */
  readonly format: LineFormat | undefined;
  readonly report: (error: Error) => void;
}

const lineFeed = 10;
/** A seal may have arrived even as the file's size was being read. */
const sealSearchMargin = 1024 * 1024;

/**
 * The files `prefix.0001`, `prefix.0002` and so on. Processes share them without a lock: each
 * appends to the newest, and starts the next when that is full or its period is over.
 */
export class RollingFiles implements Output {
  readonly #settings: RollingSettings;
  readonly #ownership: Ownership;
  readonly #housekeeping: Housekeeping;
  #hour: ClockHour | undefined;
  #current: { readonly slot: Slot; readonly file: LogFile } | undefined;

  constructor(settings: RollingSettings) {
    this.#settings = settings;
    const { format, maxSize, maxFiles, maxAge, compress } = settings;
    const removesFiles = compress || maxFiles < Infinity || maxAge < Infinity;
    this.#ownership = new Ownership({ format, maxSize, removesFiles });
    this.#housekeeping = new Housekeeping(settings, this.#ownership, settings.report);
  }

  /** Whether the clock has left the hour in which the current file was chosen. */
  isOutdated(): boolean {
    const now = Date.now();
    return !this.#hour || now >= this.#hour.end || now < this.#hour.start;
  }

  /** Makes the next write choose its file by the present time, and look for files that are too old. */
  catchUp(): void {
    this.close();
    this.#hour = hourAt(Date.now(), this.#settings.every);
  }

  open(): number {
    return this.#current?.file.currentSize() ?? this.#moveOn(0);
  }

  write(bytes: Buffer): number {
    for (let size = this.open(); ; size = this.#moveOn(1)) {
      const room = this.#settings.maxSize - size;
      let end = room > 0 ? bytes.lastIndexOf(lineFeed, room - 1) + 1 : 0;
      // A line that is longer than the limit gets a file to itself.
      if (end === 0 && size === 0) end = bytes.indexOf(lineFeed) + 1;
      if (end === 0) continue;
      const { file } = this.#current!;
      if (size === 0) this.#ownership.noteFirstLines(file.path, bytes);
      const written = file.append(bytes.subarray(0, end));
      if (!this.#cameTooLate(bytes.subarray(0, written), size)) return written;
    }
  }

  close(): void {
    this.#hour = undefined;
    this.#current?.file.close();
  }

  /** Resolves when no compression is under way. */
  settled(): Promise<void> {
    return this.#housekeeping.settled();
  }

  /** Whether another process sealed the file for compression before these lines reached it. */
  #cameTooLate(lines: Buffer, sizeBefore: number): boolean {
    const { file } = this.#current!;
    if (!this.#settings.compress || file.currentSize() !== undefined) return false;
    const start = Math.max(0, sizeBefore - sealSearchMargin);
    return isAfterSeal(file.readFrom(start), sealFor(file.inode), lines, sizeBefore - start);
  }

  /** Opens the newest file, at least `steps` after the current one, and returns its size. */
  #moveOn(steps: number): number {
    const { prefix, every, compress } = this.#settings;
    this.#hour ??= hourAt(Date.now(), every);
    const { period } = this.#hour;
    const previous = this.#current?.slot;
    const lowest = {
      prefix,
      period,
      number: previous?.period === period ? previous.number + steps : 1,
    };

    let listing = this.#list();
    let slot = this.#choose(lowest, listing);
    let size = this.#openSlot(slot);
    // Meanwhile the file may have been compressed, so that opening it has made an empty twin.
    while (compress) {
      listing = this.#list();
      const newest = this.#choose(slot, listing);
      if (newest.number === slot.number) break;
      slot = newest;
      size = this.#openSlot(slot);
    }
    this.#housekeeping.tidy(slot, listing);
    return size;
  }

  /** Without `every`, dated files could be those of a handler whose prefix holds a date. */
  #list(): RolledFile[] {
    const { prefix, every } = this.#settings;
    return listByName(prefix).filter(({ period }) => every !== undefined || period === "");
  }

  #openSlot(slot: Slot): number {
    this.#current?.file.close();
    const file = new LogFile(pathOf(slot), { readable: this.#settings.compress });
    const size = file.open();
    this.#current = { slot, file };
    this.#ownership.noteWritten(file.path);
    return size;
  }

  /** The first slot that can be written to, from the log's newest or `lowest` on. */
  #choose(lowest: Slot, listing: readonly RolledFile[]): Slot {
    const owns = this.#ownership.survey(listing);
    const candidates = listing.filter(
      ({ period, number }) => period === lowest.period && number >= lowest.number,
    );
    // Low numbers count whoever wrote them, so that the log stays in order if its format changes.
    const newest = candidates.findLast((file) => file.number < firstDoubtfulNumber || owns(file));
    const taken = new Map(groupBySlot(candidates).map((files) => [files[0]!.number, files]));
    for (let number = newest?.number ?? lowest.number; ; number++) {
      const slot = { ...lowest, number };
      const isOpen = (file: RolledFile) => file.form === "plain" && owns(file);
      if (!isYear(slot) && (taken.get(number) ?? []).every(isOpen)) return slot;
    }
  }
}
