import type { GroupSummary } from "@daybook/alerts/server";
import { element, searchBox, setText } from "../dom.js";
import { linkTo } from "../route.js";
import { counted, oneLine, spellAge } from "../text.js";
import { bars } from "./bars.js";
import { redrawing } from "./redraw.js";

const orders = {
  "Last seen": (group: GroupSummary) => group.lastSeen,
  Newest: (group: GroupSummary) => group.firstSeen,
  "Most events": (group: GroupSummary) => group.events,
  "Most visitors": (group: GroupSummary) => group.visitors,
};
const maxRows = 200;

interface Row {
  readonly group: GroupSummary;
  readonly age: string;
  readonly isChosen: boolean;
}

export function statusBadge({ status, returnedAt }: GroupSummary): HTMLElement | false {
  const word = status === "open" ? returnedAt !== undefined && "returned" : status;
  return word && element("span", `badge ${word}`, word);
}

/** The groups, with the controls that filter and sort them. */
export class GroupList {
  readonly search = searchBox("Find errors", () => this.#draw());
  readonly #status = this.#choice("Status", ["Open", "Resolved", "Muted", "All"]);
  readonly #order = this.#choice("Order", Object.keys(orders));
  readonly #rows = element("nav", { class: "groups", "aria-label": "Groups of errors" });
  readonly #foot = element("p", { class: "foot quiet", role: "status" }, "Loading…");
  readonly #drawRows = redrawing(this.#rows, (rows: Row[]) => rows.map(drawRow));
  readonly element = element(
    "section",
    "pane group-list",
    element("div", "bar", this.search, this.#status, this.#order),
    this.#rows,
    this.#foot,
  );
  #groups: readonly GroupSummary[] | undefined;
  #now = 0;
  #chosen = "";

  show(groups: readonly GroupSummary[], now: number): void {
    this.#groups = groups;
    this.#now = now;
    this.#draw();
  }

  choose(id: string): void {
    this.#chosen = id;
    this.#draw();
  }

  /** Opens the group below or above the chosen one. */
  step(by: 1 | -1): void {
    const links = [...this.#rows.querySelectorAll("a")];
    const next = links[links.findIndex(({ dataset }) => dataset.key === this.#chosen) + by];
    next?.focus();
    next?.click();
  }

  #choice(label: string, options: readonly string[]): HTMLSelectElement {
    const items = options.map((text) => element("option", {}, text));
    const select = element("select", { "aria-label": label }, ...items);
    select.addEventListener("change", () => this.#draw());
    return select;
  }

  #draw(): void {
    if (!this.#groups) return;
    const words = this.search.value.toLowerCase().split(/\s+/);
    const status = this.#status.value.toLowerCase();
    const rank = orders[this.#order.value as keyof typeof orders];
    const matching = this.#groups
      .filter((group) => status === "all" || group.status === status)
      .filter(({ title, place }) => {
        const text = `${title} ${place}`.toLowerCase();
        return words.every((word) => text.includes(word));
      })
      .sort((a, b) => rank(b) - rank(a));
    const rows = matching.slice(0, maxRows).map((group) => ({
      group,
      age: spellAge(this.#now - group.lastSeen),
      isChosen: group.id === this.#chosen,
    }));
    this.#drawRows(rows);
    const total = this.#groups.length;
    const summary = `${counted(rows.length)} of ${counted(total, "group")}`;
    const text = total > 0 ? summary : "An error appears here once a client sends one.";
    setText(this.#foot, text);
  }
}

function drawRow({ group, age, isChosen }: Row): HTMLElement {
  const { id, title, place, events, visitors, hourly } = group;
  const numbers = `${counted(events, "event")} · ${counted(visitors, "visitor")} · ${age}`;
  return element(
    "a",
    { class: "group", href: linkTo({ errors: id }), "data-key": id, "aria-current": `${isChosen}` },
    element("strong", "title", oneLine(title)),
    element("code", "origin", oneLine(place)),
    element("span", "numbers quiet", statusBadge(group), numbers),
    bars(hourly, "hour"),
  );
}
