// The frame around the views: which of them is shown, and what this user may see.
import type { Overview } from "../messages.js";
import { Connection, Refusal, untilVisible } from "./connection.js";
import { createDictList } from "./dicts/dict-list.js";
import { createDictView } from "./dicts/dict-view.js";
import { button, element, fill, setText } from "./dom.js";
import { ErrorsView } from "./errors/errors-view.js";
import { createRecordsView } from "./records/records-view.js";
import { linkTo, readRoute, type Route } from "./route.js";
import { oneLine } from "./text.js";

type Tab = "Dicts" | "Records" | "Errors";

/** A view that stops its requests when it is closed, or the session ends. */
interface Opened<View> {
  readonly view: View;
  readonly close: () => void;
}

const overviewInterval = 3000;

/** One user's session, which lasts until `signal` aborts. */
export class Shell {
  readonly element: HTMLElement;
  readonly #links: Record<Tab, HTMLAnchorElement> = {
    Dicts: element("a", { href: "#" }, "Dicts"),
    Records: element("a", { href: linkTo({ isRecords: true }), hidden: "" }, "Records"),
    Errors: element("a", { href: linkTo({ errors: "" }), hidden: "" }, "Errors"),
  };
  readonly #status = element("span", { class: "status", role: "status" }, "Connecting…");
  readonly #stage = element("div", "stage");
  readonly #dicts = element("div", { class: "dicts", hidden: "" });
  readonly #main = element("main", {}, this.#dicts);
  readonly #connection: Connection;
  readonly #dictList: ReturnType<typeof createDictList>;
  #overview: Overview | undefined;
  #tab: Tab = "Dicts";
  #dictName: string | undefined;
  #dict: Opened<ReturnType<typeof createDictView>> | undefined;
  #records: Opened<ReturnType<typeof createRecordsView>> | undefined;
  #errors: Opened<ErrorsView> | undefined;

  constructor(
    token: string | undefined,
    private readonly signal: AbortSignal,
    private readonly signOut: (isRefused: boolean) => void,
  ) {
    this.#connection = new Connection(token, (trouble) => this.#showTrouble(trouble));
    this.#dictList = createDictList(signal);
    this.#dicts.append(this.#dictList.element, this.#stage);
    const header = element(
      "header",
      "top",
      element("h1", "brand", "Daybook"),
      element("nav", { "aria-label": "Views" }, ...Object.values(this.#links)),
      this.#status,
      token !== undefined && button("Sign out", () => signOut(false)),
    );
    this.element = element("div", "shell", header, this.#main);
    addEventListener("hashchange", () => this.#onRoute(), { signal });
    addEventListener("keydown", (event) => this.#onKey(event), { signal });
    void this.#connection.repeat(signal, () => this.#refresh());
  }

  async #refresh(): Promise<number> {
    if (this.#overview) await untilVisible();
    try {
      this.#overview = await this.#connection.request<Overview>("api/overview", this.signal);
    } catch (error) {
      // Only here does a 401 end the session: for one dict, it may mean that dict alone.
      if (error instanceof Refusal && error.status === 401) this.signOut(true);
      throw error;
    }
    this.#draw();
    return overviewInterval;
  }

  #showTrouble(trouble: string | undefined): void {
    this.#status.dataset.state = trouble === undefined ? "connected" : "trouble";
    this.#status.title = trouble ?? "";
    setText(this.#status, oneLine(trouble ?? "Connected"));
  }

  #open<View extends { element: Element }>(create: (signal: AbortSignal) => View): Opened<View> {
    const closing = new AbortController();
    const view = create(AbortSignal.any([this.signal, closing.signal]));
    const close = () => {
      closing.abort();
      view.element.remove();
    };
    return { view, close };
  }

  #draw(): void {
    if (!this.#overview) return;
    const { dicts: names, mayReadRecords } = this.#overview;
    const route = readRoute();
    const tab = mayReadRecords ? tabOf(route) : "Dicts";
    this.#tab = tab;
    for (const [name, link] of Object.entries(this.#links)) {
      link.hidden = name !== "Dicts" && !mayReadRecords;
      link.setAttribute("aria-current", name === tab ? "page" : "false");
    }
    this.#showRecords(mayReadRecords);
    this.#showErrors(tab === "Errors" ? route.errors : undefined);
    // The dict stays open behind the other views, so that coming back finds it as it was left.
    if (tab === "Dicts") this.#showDict(route.dict, names);
    this.#dicts.hidden = tab !== "Dicts";
    this.#dicts.classList.toggle("has-choice", route.dict !== undefined);
    const left = { dict: this.#dictName, at: this.#dict?.view.target() };
    this.#links.Dicts.href = linkTo(tab === "Dicts" ? {} : left);
    this.#dictList.show(names, this.#dictName);
    document.title = `${tab === "Dicts" ? oneLine(this.#dictName ?? tab, 60) : tab} · Daybook`;
  }

  /** Records are gathered while another view is shown, since the server keeps only the latest. */
  #showRecords(mayRead: boolean): void {
    if (!mayRead) {
      this.#records?.close();
      this.#records = undefined;
      return;
    }
    if (!this.#records) {
      this.#records = this.#open((until) => createRecordsView(this.#connection, until));
      this.#main.append(this.#records.view.element);
    }
    this.#records.view.element.hidden = this.#tab !== "Records";
  }

  #showErrors(chosen: string | undefined): void {
    if (chosen === undefined) {
      this.#errors?.close();
      this.#errors = undefined;
      return;
    }
    if (!this.#errors) {
      this.#errors = this.#open((until) => new ErrorsView(this.#connection, until));
      this.#main.append(this.#errors.view.element);
    }
    this.#errors.view.choose(chosen);
  }

  #showDict(wanted: string | undefined, names: readonly string[]): void {
    const name = names.find((other) => other === wanted);
    if (name !== undefined && name === this.#dictName) return;
    this.#dict?.close();
    this.#dict = undefined;
    this.#dictName = name;
    if (name !== undefined) {
      this.#dict = this.#open((until) => createDictView(this.#connection, name, until));
      this.#dict.view.goTo(readRoute().at);
      fill(this.#stage, this.#dict.view.element);
      return;
    }
    const hint =
      names.length > 0 ? "Choose a dict." : "A dict appears here once a client syncs it.";
    const missing = wanted && `There is no dict “${oneLine(wanted)}” that you may read.`;
    fill(this.#stage, element("p", "centre quiet", missing || hint));
  }

  #onRoute(): void {
    this.#draw();
    const route = readRoute();
    if (route.dict === this.#dictName) this.#dict?.view.goTo(route.at);
    // On a narrow screen the list and the dict take turns, and focus must not stay in the hidden one.
    for (const list of this.#main.querySelectorAll<HTMLElement>(".list")) {
      if (!(document.activeElement as HTMLElement).offsetParent) list.focus();
    }
  }

  #onKey(event: KeyboardEvent): void {
    const isTyping = (event.target as Element).matches("input[type=search], select");
    if (isTyping || event.ctrlKey || event.metaKey) return;
    const shown = { Dicts: this.#dict, Records: this.#records, Errors: this.#errors }[this.#tab];
    if (shown?.view.onKey(event.key)) event.preventDefault();
  }
}

function tabOf({ isRecords, errors }: Route): Tab {
  if (errors !== undefined) return "Errors";
  return isRecords ? "Records" : "Dicts";
}
