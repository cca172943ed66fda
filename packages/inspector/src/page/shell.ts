// The frame around the views: which of them is shown, and what this user may see.
import type { Overview } from "../messages.js";
import { onRouteChange, readRoute } from "./address.js";
import { Connection, Refusal, untilVisible } from "./connection.js";
import { createDictList } from "./dicts/dict-list.js";
import { createDictView } from "./dicts/dict-view.js";
import { button, element, fill, setText } from "./dom.js";
import { ErrorsView } from "./errors/errors-view.js";
import { RecordsView } from "./records/records-view.js";
import { linkTo, scopeIn, type Route } from "./route.js";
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
  readonly #views: { readonly Records: RecordsView; readonly Errors: ErrorsView };
  /** How each of those was left, so that its link leads back there. */
  readonly #left: Record<Exclude<Tab, "Dicts">, Route> = {
    Records: { isRecords: true },
    Errors: { errors: "" },
  };
  #scope = scopeIn({});

  constructor(
    token: string | undefined,
    private readonly signal: AbortSignal,
    private readonly signOut: (isRefused: boolean) => void,
  ) {
    this.#connection = new Connection(token, (trouble) => this.#showTrouble(trouble));
    this.#dictList = createDictList(signal);
    this.#dicts.append(this.#dictList.element, this.#stage);
    this.#views = {
      Records: new RecordsView(this.#connection, signal),
      Errors: new ErrorsView(this.#connection, signal),
    };
    this.#main.append(this.#views.Records.element, this.#views.Errors.element);
    const header = element(
      "header",
      "top",
      element("h1", "brand", "Daybook"),
      element("nav", { "aria-label": "Views" }, ...Object.values(this.#links)),
      this.#status,
      token !== undefined && button("Sign out", () => signOut(false)),
    );
    this.element = element("div", "shell", header, this.#main);
    onRouteChange(() => this.#onRoute(), signal);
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
    if (tab !== "Dicts") {
      this.#left[tab] = route;
      this.#scope = scopeIn(route);
    }
    for (const name of ["Records", "Errors"] as const) {
      this.#views[name].show(name === tab ? route : undefined);
      const closed = name === "Errors" ? { errors: "", event: undefined } : { record: undefined };
      this.#links[name].href = linkTo({ ...this.#left[name], ...closed, ...this.#scope });
    }
    // The dict stays open behind the other views, so that coming back finds it as it was left.
    if (tab === "Dicts") this.#showDict(route.dict, names);
    this.#dicts.hidden = tab !== "Dicts";
    this.#dicts.classList.toggle("has-choice", route.dict !== undefined);
    const left = { dict: this.#dictName, at: this.#dict?.view.target() };
    this.#links.Dicts.href = linkTo(tab === "Dicts" ? {} : left);
    this.#dictList.show(names, this.#dictName);
    document.title = `${tab === "Dicts" ? oneLine(this.#dictName ?? tab, 60) : tab} · Daybook`;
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
    const isTyping = (event.target as Element).matches("input:not([type=range]), select");
    if (isTyping || event.ctrlKey || event.metaKey) return;
    const isUsed =
      this.#tab === "Dicts"
        ? this.#dict?.view.onKey(event.key)
        : !event.defaultPrevented && !event.altKey && this.#views[this.#tab].onKey(event);
    if (isUsed) event.preventDefault();
  }
}

function tabOf({ isRecords, errors }: Route): Tab {
  if (errors !== undefined) return "Errors";
  return isRecords ? "Records" : "Dicts";
}
