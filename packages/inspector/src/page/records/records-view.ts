import type { RecordsInfo } from "../../record-messages.js";
import { changeRoute } from "../address.js";
import { untilVisible, type Connection } from "../connection.js";
import { element } from "../dom.js";
import { keepFocus } from "../redraw.js";
import { linkTo, type Route } from "../route.js";
import { typingPause } from "../search/controls.js";
import { keyHints, moveByKey } from "../search/keys.js";
import { Chart } from "./chart.js";
import { createFilterBar } from "./filter-bar.js";
import { RecordList } from "./record-list.js";
import { RecordPane } from "./record-pane.js";
import { RecordSearch, type Reader } from "./record-search.js";
import type { Side } from "./record-window.js";
import { createSearchStatus } from "./search-status.js";

const infoInterval = 5000;

/** The search of the server's records, and one of them in full. */
export class RecordsView {
  readonly element: HTMLElement;
  readonly #records: RecordList;
  readonly #filters: ReturnType<typeof createFilterBar>;
  readonly #chart: Chart;
  readonly #pane: RecordPane;
  readonly #status = createSearchStatus({
    toggle: () => this.#toggleSearch(),
    backToTop: () => this.#backToTop(),
  });
  #route: Route = {};
  /** What the server last said of its records, and by how much its clock is ahead. */
  #info: RecordsInfo | undefined;
  #clockOffset = 0;
  #search: RecordSearch | undefined;
  #starting: ReturnType<typeof setTimeout> | undefined;
  /** Ends when another view is shown. */
  #visit: AbortController | undefined;

  readonly #reader: Reader = {
    isNear: (side) => this.#records.isNear(side),
    isFollowing: () => this.#route.record === undefined && this.#records.distanceTo("newer") === 0,
    isLive: () => this.#route.live !== "off",
    onChange: (follows) => this.#draw(follows),
  };

  constructor(
    private readonly connection: Connection,
    private readonly signal: AbortSignal,
  ) {
    this.#records = new RecordList(
      {
        choose: ({ key }) =>
          changeRoute({ record: key }, this.#route.record === undefined ? "push" : "replace"),
        onScroll: () => this.#drawStatus(),
      },
      signal,
    );
    const { element: list } = this.#records.list;
    this.#filters = createFilterBar(list);
    this.#chart = new Chart(signal);
    this.#pane = new RecordPane(connection, signal, () => this.#close());
    const keys = keyHints([
      ["↑ ↓", "move"],
      ["Enter", "read"],
      ["Esc", "close"],
      ["/", "search"],
      ["l", "live"],
    ]);
    const { empty, foot } = this.#status;
    this.element = element(
      "section",
      { class: "records-view", "aria-label": "Collected records", hidden: "" },
      element("div", "pane", this.#filters.element, this.#chart.element, empty, list, foot),
      this.#pane.element,
      element("div", "key-bar", keys),
    );
    signal.addEventListener("abort", () => this.show(undefined));
  }

  /** Without a route it is hidden, and asks the server nothing. */
  show(route: Route | undefined): void {
    this.element.hidden = !route;
    if (!route) {
      this.#visit?.abort();
      this.#visit = this.#info = undefined;
      return this.#endSearch();
    }
    const before = this.#route;
    if (this.#visit && linkTo(route) === linkTo(before)) return;
    const hadFocus = this.#pane.element.contains(document.activeElement);
    const listed = this.#search?.window.rows.find(({ key }) => key === route.record);
    this.#route = route;
    this.element.classList.toggle("has-choice", route.record !== undefined);
    this.#pane.show(route, listed?.record);
    if (hadFocus && route.record === undefined) this.#records.list.element.focus();

    const isElsewhere = route.record !== undefined && route.record !== before.record && !listed;
    if (!this.#visit) this.#pollInfo();
    else if (searchOf(route) !== searchOf(before) || isElsewhere)
      this.#restart(route.q === before.q ? 0 : typingPause);
    this.#draw();
  }

  onKey(event: KeyboardEvent): boolean {
    const { key, target } = event;
    const { list } = this.#records;
    if (key === "/") this.#filters.focus();
    else if (key === "l") this.#filters.toggleLive();
    else if (key === "Escape") this.#close();
    else if (key === "Enter" && target === list.element) {
      list.move(list.active < 0 ? 1 : 0);
      this.#pane.element.focus();
    } else return moveByKey(list, event);
    return true;
  }

  #close(): void {
    changeRoute({ record: undefined });
    this.#records.list.element.focus();
  }

  #pollInfo(): void {
    const { signal } = (this.#visit = new AbortController());
    this.#endSearch();
    void this.connection.repeat(signal, async () => {
      const before = this.#info;
      this.#info = await this.connection.request<RecordsInfo>("../records/info", signal);
      this.#clockOffset = this.#info.now - Date.now();
      // A server that keeps no records has lost them all if it has restarted.
      if (!before || (this.#info.keep === undefined && this.#info.since > before.now))
        this.#restart(0);
      this.#draw();
      await untilVisible();
      return infoInterval;
    });
  }

  #endSearch(): void {
    clearTimeout(this.#starting);
    this.#search?.stop();
    this.#search = undefined;
    this.#records.reset(this.#top, this.#route.record, this.#route.q);
  }

  /** The search under way is aborted at once, and the next starts after a pause. */
  #restart(pause: number): void {
    this.#endSearch();
    this.#starting = setTimeout(() => {
      if (!this.#info) return;
      const info = () => ({ ...this.#info!, now: Date.now() + this.#clockOffset });
      this.#search = new RecordSearch(this.connection, this.#route, info, this.#reader);
      this.#search.start();
      this.#draw();
    }, pause);
  }

  #toggleSearch(): void {
    if (this.#search?.isStopped) this.#search.start();
    else this.#search?.stop();
    this.#draw();
  }

  #backToTop(): void {
    this.#close();
    this.#restart(0);
  }

  #draw(follows = false): void {
    const search = this.#search;
    this.#filters.show(this.#route, this.#info?.scopes ?? []);
    if (search) {
      this.#records.show(search.window.rows, this.#route.record, follows);
      keepFocus(this.#records.list.element, () => this.#chart.show(search.tally, search.span));
    }
    this.#drawStatus();
  }

  #drawStatus(): void {
    const search = this.#search;
    search?.fetchMore();
    const isAtTop = !search?.window.hasMore[this.#top] && this.#records.distanceTo(this.#top) === 0;
    const status = { search, info: this.#info, route: this.#route, isAtTop };
    keepFocus(this.#records.list.element, () => this.#status.show(status));
    this.element.setAttribute("aria-busy", String(search?.isRunning ?? true));
  }

  get #top(): Side {
    return this.#route.order === "oldest" ? "older" : "newer";
  }
}

/** All of a route that decides what is found, and in which order. */
function searchOf(route: Route): string {
  return linkTo({ ...route, record: undefined, live: undefined });
}
