import type { GroupDetails, GroupStatus } from "@daybook/alerts/server";
import type { ErrorList } from "../../messages.js";
import { Refusal, untilVisible, type Connection } from "../connection.js";
import { element } from "../dom.js";
import { linkTo } from "../route.js";
import { oneLine } from "../text.js";
import { backLink, describeGroup } from "./group-details.js";
import { GroupList } from "./group-list.js";
import { redrawing } from "./redraw.js";

/** All that the pane beside the list is drawn from. */
interface Shown {
  readonly id: string;
  readonly group?: GroupDetails;
  readonly sampleIndex: number;
  readonly mayManage: boolean;
  readonly problem?: string;
}

const interval = 3000;

/** The groups of errors, and one of them in full. */
export class ErrorsView {
  readonly #list = new GroupList();
  readonly #details = element("section", { class: "group-details", "aria-label": "The error" });
  readonly #redraw = redrawing(this.#details, (shown: Shown) => this.#describe(shown));
  readonly element = element("div", "errors-view", this.#list.element, this.#details);
  #shown: Shown = { id: "", sampleIndex: 0, mayManage: false };
  /** Numbers the requests for a group, so that a late reply cannot undo a newer one. */
  #requests = 0;

  constructor(
    private readonly connection: Connection,
    private readonly signal: AbortSignal,
  ) {
    this.#update({});
    void connection.repeat(signal, async () => {
      await this.#loadList();
      await this.#loadGroup();
      await untilVisible();
      return interval;
    });
  }

  /** "" chooses none. */
  choose(id: string): void {
    if (id === this.#shown.id) return;
    this.element.classList.toggle("has-choice", id !== "");
    this.#list.choose(id);
    this.#update({ id, group: undefined, sampleIndex: 0, problem: undefined });
    this.#details.scrollTop = 0;
    // The next turn of the loop tries again, and says what is wrong.
    this.#loadGroup().catch(() => {});
  }

  onKey(key: string): boolean {
    if (key === "/") this.#list.search.focus();
    else if (key === "j") this.#list.step(1);
    else if (key === "k") this.#list.step(-1);
    else if (key === "Escape") location.hash = linkTo({ errors: "" });
    else return false;
    return true;
  }

  #update(change: Partial<Shown>): void {
    this.#shown = { ...this.#shown, ...change };
    this.#redraw(this.#shown);
  }

  async #loadList(): Promise<void> {
    const { groups, mayManage, now } = await this.#request<ErrorList>("api/errors");
    this.#list.show(groups, now);
    this.#update({ mayManage });
  }

  async #loadGroup(status?: GroupStatus): Promise<void> {
    const { id } = this.#shown;
    const number = ++this.#requests;
    if (!id) return;
    try {
      const query = new URLSearchParams({ id, ...(status && { status }) });
      const group = await this.#request<GroupDetails>(`api/error?${query}`);
      if (number !== this.#requests) return;
      this.#update(this.#shown.group && !status ? { group } : { group, problem: undefined });
    } catch (error) {
      if (!(error instanceof Refusal && error.status === 404)) throw error;
      if (number === this.#requests) this.#update({ group: undefined, problem: error.message });
    }
  }

  async #setStatus(status: GroupStatus): Promise<void> {
    try {
      await this.#loadGroup(status);
    } catch (error) {
      const reason = error instanceof Refusal ? error.message : "The server did not answer.";
      this.#update({ problem: `The status was not changed. ${reason}` });
    }
    await this.#loadList().catch(() => {});
  }

  #request<Reply>(address: string): Promise<Reply> {
    return this.connection.request<Reply>(address, this.signal);
  }

  #describe({ id, group, sampleIndex, mayManage, problem }: Shown): (HTMLElement | false)[] {
    const alert = !!problem && element("p", { class: "problem", role: "alert" }, oneLine(problem));
    if (!id) return [element("p", "centre quiet", "Choose an error.")];
    if (!group) return [element("div", "bar", backLink()), alert];
    const [bar = false, ...rest] = describeGroup(group, sampleIndex, {
      setStatus: mayManage ? (status) => void this.#setStatus(status) : undefined,
      chooseSample: (index) => this.#update({ sampleIndex: index }),
    });
    return [bar, alert, ...rest];
  }
}
