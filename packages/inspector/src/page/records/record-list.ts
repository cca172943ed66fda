import { scopeOf } from "@daybook/alerts/server";
import { errorOf, type LogRecord } from "@daybook/core";
import { element, fill } from "../dom.js";
import { scopeBadge } from "../events/parts.js";
import { asksForTag } from "../search/terms.js";
import { oneLine, spellTime } from "../text.js";
import { VirtualList } from "../virtual-list.js";
import { flatten, levelBadge, spellField } from "./fields.js";
import type { Row, Side } from "./record-window.js";

/** The next page is fetched when the rows in view come this close to it. */
const nearness = 50;
/** Tags that nearly every record has, and that would crowd the others out of its row. */
const commonTags =
  /^(app|environment|release|userAgent|visitor|breadcrumbs|client\.(session|origin|group))$/;

interface Actions {
  readonly choose: (row: Row, by: "pointer" | "keyboard") => void;
  readonly onScroll: () => void;
}

/** A window's rows, in either order. Those in view stay put as others come and go. */
export class RecordList {
  readonly list: VirtualList;
  #rows: readonly Row[] = [];
  /** The text of the search's filter. */
  #filter = "";
  /** The side that is at the top. */
  #top: Side = "newer";
  /** The record that the search started at. It stays in the middle as the pages around it arrive. */
  #sought: number | undefined;
  /** The record that was opened last. Keys go on from it. */
  #cursor: number | undefined;

  constructor({ choose, onScroll }: Actions, signal: AbortSignal) {
    this.list = new VirtualList(
      {
        label: "Records",
        role: "listbox",
        className: "records",
        draw: (row, index) => drawRecordRow(row, this.#rows[index]!.record, this.#filter),
        choose: (index, by) => choose(this.#rows[index]!, by),
        onUserScroll: () => {
          this.#sought = undefined;
          onScroll();
        },
      },
      signal,
    );
  }

  /** Empties it for a new search, which may start at a record. */
  reset(top: Side, key: number | undefined, filter = ""): void {
    this.#top = top;
    this.#filter = filter;
    this.#rows = [];
    this.#sought = this.#cursor = key;
    this.list.count = 0;
    this.list.reveal(-1);
    this.list.draw();
  }

  /** How many rows lie between those in view and a side. */
  distanceTo(side: Side): number {
    const [first, end] = this.list.inView;
    return side === this.#top ? first : Math.max(this.#rows.length - end, 0);
  }

  isNear(side: Side): boolean {
    return this.distanceTo(side) < nearness;
  }

  /** `rows` are in order of arrival. */
  show(rows: readonly Row[], opened: number | undefined, follows: boolean): void {
    const { list } = this;
    const [first] = list.inView;
    const firstKey = this.#rows[first]?.key;
    this.#rows = this.#top === "newer" ? [...rows].reverse() : rows;
    const placeOf = (key: number | undefined) => this.#rows.findIndex((row) => row.key === key);
    const isNewlyOpened = opened !== undefined && opened !== this.#cursor;
    this.#cursor = opened ?? this.#cursor;
    if (opened !== this.#sought) this.#sought = undefined;

    list.count = rows.length;
    list.active = placeOf(this.#cursor);
    const place = placeOf(firstKey);
    if (follows) list.reveal(this.#top === "newer" ? 0 : rows.length - 1);
    else if (place >= 0 && place !== first) list.shift(place - first);
    if (this.#sought !== undefined) list.centre(list.active);
    else if (isNewlyOpened) list.reveal(list.active);
    list.draw();
  }
}

function drawRecordRow(row: HTMLElement, record: LogRecord, filter: string): void {
  const { timestamp, name, message, tags } = record;
  const error = errorOf(record);
  const fields = flatten(tags)
    .filter(([key, value]) => !commonTags.test(key) && !asksForTag(filter, key, value))
    .slice(0, 12)
    .map(([key, value]) => ` ${key}=${spellField(value)}`);
  const reason = error && error.message !== message ? ` ${error.type}: ${error.message}` : "";
  fill(
    row,
    element("span", "time quiet", spellTime(timestamp.getTime())),
    levelBadge(record),
    element("span", "name", oneLine(name, 80)),
    element(
      "span",
      "grow",
      oneLine(message),
      element("span", "quiet", oneLine(reason + fields.join(""))),
    ),
    scopeBadge(scopeOf(record)),
  );
}
