import { recordFromJson, recordToJson, type LogRecord } from "@daybook/core";
import type { SearchReply } from "../../record-messages.js";
import { Refusal, type Connection } from "../connection.js";
import { button, copyButton, element, fill } from "../dom.js";
import { redrawing } from "../redraw.js";
import { scopeIn, type Route } from "../route.js";
import { oneLine, spellMoment } from "../text.js";
import { levelBadge } from "./fields.js";
import { describeRecord } from "./record-details.js";

/** The opened record. One that the list does not have is fetched by its key. */
export class RecordPane {
  readonly #heading = element("span", "grow");
  readonly #body = element("div", "part");
  readonly #copy = copyButton("Copy", () => JSON.stringify(recordToJson(this.#record!), null, 2));
  readonly element = element("aside", {
    class: "record-details event-pane",
    "aria-label": "Record",
    tabindex: "-1",
    hidden: "",
  });
  readonly #redraw = redrawing(this.#body, ({ route, note }: { route: Route; note: string }) =>
    this.#record
      ? describeRecord(route.record!, this.#record, route)
      : [element("p", "quiet", oneLine(note))],
  );
  #route: Route = {};
  #record: LogRecord | undefined;
  /** What stands in for a record that is not here. */
  #note = "";
  #fetching: AbortController | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly signal: AbortSignal,
    close: () => void,
  ) {
    const closer = button("×", close, {
      "aria-label": "Close the record",
      title: "Close (Escape)",
    });
    this.element.append(element("div", "bar", this.#heading, this.#copy, closer), this.#body);
  }

  show(route: Route, listed: LogRecord | undefined): void {
    const { record: key, order } = route;
    if (key !== this.#route.record) {
      this.#fetching?.abort();
      this.#record = listed;
      this.#note = listed ? "" : "Loading…";
      this.element.scrollTop = 0;
      if (key !== undefined && !listed) void this.#fetch(key);
    }
    this.#route = { ...scopeIn(route), record: key, order };
    this.#draw();
  }

  async #fetch(key: number): Promise<void> {
    this.#fetching = new AbortController();
    const signal = AbortSignal.any([this.signal, this.#fetching.signal]);
    try {
      const body = { after: key > 0 ? key - 1 : undefined, before: key + 1 };
      const { records } = await this.connection.persist<SearchReply>(
        "../records/search",
        signal,
        body,
      );
      this.#record = records[0] && recordFromJson(records[0].record);
      this.#note = this.#record ? "" : "The server does not have this record any more.";
    } catch (error) {
      if (signal.aborted) return;
      if (!(error instanceof Refusal)) throw error;
      this.#note = error.message;
    }
    this.#draw();
  }

  #draw(): void {
    const record = this.#record;
    this.element.hidden = this.#route.record === undefined;
    this.#copy.hidden = !record || !navigator.clipboard;
    fill(
      this.#heading,
      ...(record
        ? [levelBadge(record), `  ${spellMoment(record.timestamp.getTime())}`]
        : ["Record"]),
    );
    this.#redraw({ route: this.#route, note: this.#note });
  }
}
