import type { GroupDetails, StatusChange } from "@daybook/alerts/server";
import type { ErrorList } from "../../messages.js";
import { changeRoute, readRoute } from "../address.js";
import { Refusal, untilVisible, type Connection } from "../connection.js";
import { element } from "../dom.js";
import { linkTo, type Route } from "../route.js";
import { keyHints, moveByKey } from "../search/keys.js";
import { statusKeys, statusOf } from "./group-details.js";
import { GroupList } from "./group-list.js";
import { GroupPane, type Shown } from "./group-pane.js";

const interval = 3000;

/** The groups of errors, and one of them in full. */
export class ErrorsView {
  readonly element: HTMLElement;
  readonly #list: GroupList;
  readonly #pane = new GroupPane((status) => this.#setStatus(status));
  readonly #statusKeys = keyHints([
    ["r", "resolve"],
    ["n", "in the next release"],
    ["m", "mute"],
    ["o", "reopen"],
  ]);
  #shown: Shown = { route: {}, mayManage: false };
  /** Ends when another view is shown. */
  #visit: AbortController | undefined;
  /** Number the requests, so that a late reply cannot undo a newer one. */
  #groupRequests = 0;
  #listRequests = 0;
  /** The changes of status under way. Each waits for the one before it. */
  #changes = Promise.resolve();

  constructor(
    private readonly connection: Connection,
    private readonly signal: AbortSignal,
  ) {
    this.#list = new GroupList(connection, signal);
    const keys = keyHints([
      ["↑ ↓", "move"],
      ["Enter", "read"],
      ["Esc", "close"],
      ["/", "find"],
    ]);
    const foot = element("div", "key-bar", keys, this.#statusKeys);
    this.element = element(
      "div",
      { class: "errors-view", hidden: "" },
      this.#list.element,
      this.#pane.element,
      foot,
    );
  }

  /** Without a route it is hidden, and asks the server nothing. */
  show(route: Route | undefined): void {
    this.element.hidden = !route;
    if (!route) {
      this.#visit?.abort();
      this.#visit = undefined;
      this.#list.rest();
      return;
    }
    const { route: before } = this.#shown;
    if (this.#visit && linkTo(route) === linkTo(before)) return;
    const isOtherGroup = route.errors !== before.errors;
    const isReading = this.#pane.element.contains(document.activeElement);
    this.element.classList.toggle("has-choice", !!route.errors);
    this.#list.showRoute(route);
    this.#update(isOtherGroup ? { route, group: undefined, problem: undefined } : { route });

    const { element: list } = this.#list.list;
    if (isReading && !route.errors) list.focus();
    // On a narrow screen the group takes the list's place.
    else if (route.errors && !list.offsetParent && !isReading) this.#pane.element.focus();

    if (!this.#visit) this.#poll();
    // The next turn of the loop tries again, and says what is wrong.
    else if (isOtherGroup) this.#loadGroup().catch(() => {});
  }

  onKey(event: KeyboardEvent): boolean {
    const { key, target } = event;
    const { list, query } = this.#list;
    const status = statusKeys.get(key);
    if (status) this.#setStatus(status);
    else if (key === "/") query.element.select();
    else if (key === "Enter" && target === list.element) {
      if (!this.#shown.route.errors) list.move(1);
      this.#pane.element.focus();
    } else if (key === "Escape") {
      changeRoute({ errors: "", event: undefined });
      list.element.focus();
    } else return moveByKey(list, event);
    return true;
  }

  #poll(): void {
    this.#visit = new AbortController();
    void this.connection.repeat(AbortSignal.any([this.signal, this.#visit.signal]), async () => {
      const [groups] = await Promise.all([
        this.#loadList(),
        this.#changes.then(() => this.#loadGroup()),
      ]);
      await untilVisible();
      // Thousands of groups are megabytes.
      return Math.max(interval, 3 * groups);
    });
  }

  #update(change: Partial<Shown>): void {
    this.#shown = { ...this.#shown, ...change };
    this.#statusKeys.hidden = !this.#shown.mayManage;
    const event = this.#pane.show(this.#shown);
    if (event === undefined || readRoute().errors !== this.#shown.route.errors) return;
    // The address names the event, so that Reload and a shared link show the same one.
    changeRoute({ event }, "replace");
  }

  async #loadList(): Promise<number> {
    const number = ++this.#listRequests;
    const { groups, mayManage, now } = await this.connection.request<ErrorList>(
      "api/errors",
      this.signal,
    );
    if (number === this.#listRequests) {
      this.#list.showGroups(groups, now);
      this.#update({ mayManage });
    }
    return groups.length;
  }

  async #loadGroup(): Promise<void> {
    const { errors: id } = this.#shown.route;
    const number = ++this.#groupRequests;
    if (!id) return;
    try {
      const group = await this.#request({ id });
      if (number !== this.#groupRequests) return;
      this.#update(this.#shown.group ? { group } : { group, problem: undefined });
    } catch (error) {
      if (!(error instanceof Refusal && error.status === 404)) throw error;
      if (number === this.#groupRequests)
        this.#update({ group: undefined, problem: error.message });
    }
  }

  /** A second request for the same status does nothing. */
  #setStatus(status: StatusChange): void {
    const { group: chosen, mayManage } = this.#shown;
    if (!chosen || !mayManage) return;
    const isShown = () => this.#shown.group?.id === chosen.id;
    this.#changes = this.#changes.then(async () => {
      if (isShown() && statusOf(this.#shown.group!) === status) return;
      try {
        const group = await this.#request({ id: chosen.id, status });
        this.#loadList().catch(() => {});
        if (!isShown()) return;
        this.#groupRequests++;
        this.#update({ group, problem: undefined });
      } catch (error) {
        const reason = error instanceof Refusal ? error.message : "The server did not answer.";
        const which = isShown() ? "The status" : `The status of “${chosen.title}”`;
        this.#update({ problem: `${which} was not changed. ${reason}` });
      }
    });
  }

  #request(query: Record<string, string>): Promise<GroupDetails> {
    return this.connection.request(`api/error?${new URLSearchParams(query)}`, this.signal);
  }
}
