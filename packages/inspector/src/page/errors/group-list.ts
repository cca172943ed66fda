import { groupStatuses, type GroupSummary } from "@daybook/alerts/server";
import { changeRoute } from "../address.js";
import type { Connection } from "../connection.js";
import { button, element, setText } from "../dom.js";
import { link } from "../events/links.js";
import { keepFocus, redrawing } from "../redraw.js";
import { isInScope, scopeIn, type Route } from "../route.js";
import {
  createChoice,
  createQueryBox,
  createScopeChoices,
  type Option,
} from "../search/controls.js";
import { counted, oneLine } from "../text.js";
import { VirtualList } from "../virtual-list.js";
import { EventSearch } from "./event-search.js";
import { drawGroupRow } from "./group-row.js";
import { summaryMatcher } from "./summary-matcher.js";

const statuses: Option[] = [
  [undefined, "Open"],
  ["resolved", "Resolved"],
  ["muted", "Muted"],
  ["all", "All"],
];
const orders: Option[] = [
  [undefined, "Last seen"],
  ["newest", "Newest"],
  ["events", "Most events"],
  ["visitors", "Most visitors"],
];

function rankOf(group: GroupSummary, order: string | undefined): number {
  if (order === "events" || order === "visitors") return group[order];
  return order === "newest" ? group.firstSeen : group.lastSeen;
}

/** The groups, with the controls that filter and sort them. */
export class GroupList {
  readonly element: HTMLElement;
  readonly list: VirtualList;
  readonly query: ReturnType<typeof createQueryBox>;
  readonly #scope = createScopeChoices({ errors: "", event: undefined });
  readonly #status = createChoice("Status", (status) => changeRoute({ status }));
  readonly #order = createChoice("Order", (order) => changeRoute({ order }));
  readonly #hints = element("p", "hints");
  readonly #drawHints = redrawing(this.#hints, (hints: [string, Route][]) =>
    hints.map((hint) => link(...hint)),
  );
  readonly #empty = element("p", { class: "empty quiet", hidden: "" });
  readonly #total = element("span", { class: "quiet", role: "status" }, "Loading…");
  readonly #cancel = button("Cancel", () => this.#cancelSearch(), { hidden: "" });
  #groups: readonly GroupSummary[] | undefined;
  #rows: readonly GroupSummary[] = [];
  #now = 0;
  #route: Route = {};
  #search: EventSearch | undefined;
  /** What `#search` looks for. */
  #sought = "";

  constructor(
    private readonly connection: Connection,
    private readonly signal: AbortSignal,
  ) {
    this.list = new VirtualList(
      {
        label: "Groups of errors",
        role: "listbox",
        className: "groups",
        draw: (row, index) => {
          const group = this.#rows[index]!;
          drawGroupRow(row, group, this.#now, this.matchesIn(group.id));
        },
        choose: (index, by) => {
          const { id } = this.#rows[index]!;
          const how = by === "keyboard" && this.#route.errors ? "replace" : "push";
          if (id !== this.#route.errors) changeRoute({ errors: id, event: undefined }, how);
        },
      },
      signal,
    );
    const placeholder = "Message, release, user or tag";
    this.query = createQueryBox("Find errors", placeholder, this.list.element, {});
    const menus = [...this.#scope.elements, this.#order.element];
    this.element = element(
      "section",
      "pane group-list",
      element(
        "div",
        "bar filters",
        element("div", "query", this.query.element, this.#status.element),
        element("div", "menus", ...menus),
      ),
      this.#hints,
      this.#empty,
      this.list.element,
      element("div", "foot totals", this.#total, this.#cancel),
    );
  }

  matchesIn(id: string): number | undefined {
    return this.#search?.matches.get(id);
  }

  showGroups(groups: readonly GroupSummary[], now: number): void {
    const isFirst = !this.#groups;
    this.#groups = groups;
    this.#now = now;
    this.#draw(isFirst);
  }

  showRoute(route: Route): void {
    const before = this.#route;
    this.#route = route;
    this.#seek(route);
    const isOtherList = (["q", "status", "order", "app", "environment"] as const).some(
      (key) => route[key] !== before[key],
    );
    if (isOtherList) {
      this.list.active = -1;
      this.list.vacated = undefined;
      this.list.reveal(0);
    }
    this.#draw(isOtherList || route.errors !== before.errors);
  }

  /** Stops asking the server, until a route is shown again. */
  rest(): void {
    this.#seek({});
  }

  #seek(route: Route): void {
    const selection = { ...scopeIn(route), text: route.q?.trim() ?? "" };
    const sought = JSON.stringify(selection);
    if (sought === this.#sought) return;
    this.#sought = sought;
    this.#search?.stop();
    this.#search = selection.text
      ? new EventSearch(this.connection, selection, this.signal, () => this.#draw())
      : undefined;
  }

  #cancelSearch(): void {
    this.#search?.stop();
    this.list.element.focus();
    this.#draw();
  }

  #draw(revealsChoice = false): void {
    const route = this.#route;
    const { list } = this;
    this.query.show(route);
    this.#scope.show(this.#groups ?? [], route);
    this.#status.show(statuses, route.status);
    this.#order.show(orders, route.order);
    if (!this.#groups) return;

    const status = statuses.find(([value]) => value === route.status)?.[0] ?? "open";
    const inScope = this.#groups.filter((group) => isInScope(group, route));
    const isSummaryMatch = summaryMatcher(route.q ?? "");
    const found = route.q
      ? inScope.filter((group) => this.matchesIn(group.id) ?? isSummaryMatch(group))
      : inScope;
    this.#rows = found
      .filter((group) => status === "all" || group.status === status)
      .sort((a, b) => rankOf(b, route.order) - rankOf(a, route.order));

    const active = this.#rows.findIndex(({ id }) => id === route.errors);
    if (list.active >= 0) list.vacated = active < 0 ? list.active : undefined;
    list.count = this.#rows.length;
    list.active = active;
    if (revealsChoice && active >= 0) list.reveal(active);
    list.draw();
    this.#drawHints(route.q && status !== "all" ? hintsAt(found, status, route) : []);
    this.#drawTotal(inScope.length, this.#groups.length);
  }

  #drawTotal(inScope: number, inAll: number): void {
    const isRunning = this.#search?.isRunning ?? false;
    const total = `${counted(this.#rows.length)} of ${counted(inScope, "group")}`;
    const note = isRunning ? "Searching kept events…" : this.#search?.problem;
    setText(this.#total, note ? `${total}. ${oneLine(note)}` : total);
    setText(
      this.#empty,
      inAll > 0 ? "No group matches." : "An error appears here once a client sends one.",
    );
    this.#empty.hidden = this.#rows.length > 0 || isRunning;
    keepFocus(this.list.element, () => (this.#cancel.hidden = !isRunning));
    this.element.setAttribute("aria-busy", String(isRunning));
  }
}

/** Links to the matches that have another status than the listed one. */
function hintsAt(found: readonly GroupSummary[], listed: string, route: Route): [string, Route][] {
  return groupStatuses.flatMap((status): [string, Route][] => {
    const { length } = found.filter((group) => group.status === status);
    if (status === listed || length === 0) return [];
    const text = counted(length, `${status} group matches`, `${status} groups match`);
    return [[text, { ...route, status: status === "open" ? undefined : status }]];
  });
}
