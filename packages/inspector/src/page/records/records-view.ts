import type { LogRecord } from "@daybook/core";
import type { FeedPage } from "../../messages.js";
import type { Connection } from "../connection.js";
import { button, element, fill, oncePerFrame, setText } from "../dom.js";
import { Sieve } from "../sieve.js";
import { counted, oneLine, spellBriefly } from "../text.js";
import { VirtualList } from "../virtual-list.js";
import { createChart } from "./chart.js";
import { createFilterBar } from "./filter-bar.js";
import { countByTime } from "./histogram.js";
import { describeRecord, flatten, levelBadge, spellField } from "./record-details.js";
import { RecordLog } from "./record-log.js";

export function createRecordsView(connection: Connection, signal: AbortSignal) {
  const log = new RecordLog();
  const { records } = log;
  let sieve = new Sieve(records, () => true);
  /** The chosen record's index in `records`, or a negative number. */
  let chosen = -1;
  let isFollowing = true;
  let isChartStale = true;

  const redraw = oncePerFrame(draw);
  const filter = createFilterBar(() => {
    sieve = new Sieve(records, filter.compile());
    list.count = 0;
    isChartStale = true;
    redraw();
  });
  const chart = createChart(filter.zoom);
  const list = new VirtualList(
    {
      label: "Records",
      role: "listbox",
      className: "records",
      draw: (row, index) => drawRecordRow(row, records[sieve.matches[index]!]!),
      choose: (index) => choose(sieve.matches[index]!),
      onUserScroll: () => follow(list.isAtEnd && chosen < 0),
    },
    signal,
  );
  const live = button("Live", () => follow(!isFollowing), {
    class: "toggle",
    title: "Follow the latest record (L)",
  });
  const total = element("span", "quiet");
  const empty = element("p", "empty quiet");
  const details = element("aside", { class: "record-details", "aria-label": "Record", hidden: "" });

  function follow(shouldFollow: boolean): void {
    isFollowing = shouldFollow;
    redraw();
  }

  function choose(index: number): void {
    const record = records[index];
    chosen = index;
    details.hidden = !record;
    if (record) fill(details, ...describeRecord(record, { addTerm: filter.addTerm, close }));
    follow(isFollowing && !record);
  }

  function close(): void {
    choose(-1);
    list.element.focus();
  }

  function draw(deadline: number): void {
    const isSifted = sieve.advance(deadline);
    list.count = sieve.matches.length;
    list.active = sieve.placeOf(chosen);
    if (isFollowing) list.reveal(list.count - 1);
    list.draw();
    if (isSifted && isChartStale) chart.show(countByTime(records, sieve.matches));
    isChartStale &&= !isSifted;

    const part = list.count < records.length ? `${counted(list.count)} of ` : "";
    const gaps = log.hasGaps
      ? ". Some may be missing: the server restarted, or they came too fast."
      : "";
    setText(total, part + counted(records.length, "record") + gaps);
    const none = "No records yet. Those that collectorHandler sends to this server appear here.";
    setText(empty, records.length > 0 ? "No record matches." : none);
    empty.hidden = list.count > 0 || !isSifted;
    live.setAttribute("aria-pressed", String(isFollowing));
    view.setAttribute("aria-busy", String(!isSifted));
    if (!isSifted) redraw();
  }

  void connection.repeat(signal, async () => {
    const page = await connection.request<FeedPage>(`api/records?after=${log.cursor ?? 0}`, signal);
    const dropped = log.take(page);
    if (dropped > 0) {
      const lost = sieve.shift(dropped);
      if (!isFollowing) list.shift(-lost);
      list.count = sieve.matches.length;
      chosen -= dropped;
    }
    isChartStale ||= page.records.length > 0;
    if (isChartStale) redraw();
    // The busier the server, the sooner its latest records are gone.
    return page.records.length > 250 ? 0 : page.records.length > 0 ? 100 : 500;
  });

  const view = element(
    "section",
    { class: "records-view", "aria-label": "Collected records" },
    element(
      "div",
      "pane",
      element("div", "bar filters", ...filter.elements, live),
      chart.element,
      empty,
      list.element,
      element("div", "foot", total),
    ),
    details,
  );
  const shortcuts: Record<string, () => void> = {
    l: () => live.click(),
    "/": filter.focus,
    Escape: close,
  };
  return {
    element: view,
    onKey(key: string): boolean {
      shortcuts[key]?.();
      return key in shortcuts;
    },
  };
}

function drawRecordRow(row: HTMLElement, record: LogRecord): void {
  const { timestamp, name, message, error, tags } = record;
  const fields = flatten(tags)
    .filter(([key]) => key !== "client.session" && key !== "client.origin")
    .slice(0, 12)
    .map(([key, value]) => ` ${key}=${spellField(value)}`);
  const reason = error && error.message !== message ? ` ${error.type}: ${error.message}` : "";
  fill(
    row,
    element("span", "time quiet", spellBriefly(timestamp.getTime())),
    levelBadge(record),
    element("span", "name", oneLine(name, 80)),
    element(
      "span",
      "grow",
      oneLine(message),
      element("span", "quiet", oneLine(reason + fields.join(""))),
    ),
  );
}
