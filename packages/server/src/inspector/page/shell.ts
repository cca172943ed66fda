// The frame around the views: which of them is shown, and what this user may see.
import type { Overview } from "../messages.js";
import { Connection, Refusal, untilVisible } from "./connection.js";
import { createDictList } from "./dicts/dict-list.js";
import { createDictView } from "./dicts/dict-view.js";
import { button, element, fill, setText } from "./dom.js";
import { createRecordsView } from "./records/records-view.js";
import { linkTo, readRoute } from "./route.js";
import { oneLine } from "./text.js";

const overviewInterval = 3000;

export function createShell(
  token: string | undefined,
  signal: AbortSignal,
  signOut: (isRefused: boolean) => void,
) {
  const dictsLink = element("a", { href: "#" }, "Dicts");
  const recordsLink = element("a", { href: linkTo({ isRecords: true }), hidden: "" }, "Records");
  const status = element("span", { class: "status", role: "status" }, "Connecting…");
  const connection = new Connection(token, (trouble) => {
    status.dataset.state = trouble === undefined ? "connected" : "trouble";
    status.title = trouble ?? "";
    setText(status, oneLine(trouble ?? "Connected"));
  });
  const dictList = createDictList(signal);
  const stage = element("div", "stage");
  const dicts = element("div", { class: "dicts", hidden: "" }, dictList.element, stage);
  const main = element("main", {}, dicts);
  let overview: Overview | undefined;
  let records: (ReturnType<typeof createRecordsView> & { close(): void }) | undefined;
  let dict: (ReturnType<typeof createDictView> & { name: string; close(): void }) | undefined;

  /** A view that stops its requests when it is closed, or the session ends. */
  function closable<View extends { element: Element }>(create: (signal: AbortSignal) => View) {
    const closing = new AbortController();
    const view = create(AbortSignal.any([signal, closing.signal]));
    const close = () => {
      closing.abort();
      view.element.remove();
    };
    return { ...view, close };
  }

  function showDict(name: string | undefined, { dicts: names }: Overview): void {
    if (name !== undefined && names.includes(name)) {
      if (dict?.name === name) return;
      dict?.close();
      dict = { name, ...closable((until) => createDictView(connection, name, until)) };
      dict.goTo(readRoute().at);
      return fill(stage, dict.element);
    }
    dict?.close();
    dict = undefined;
    const hint =
      names.length > 0 ? "Choose a dict." : "A dict appears here once a client syncs it.";
    const missing = name && `There is no dict “${oneLine(name)}” that you may read.`;
    fill(stage, element("p", "centre quiet", missing || hint));
  }

  function draw(): void {
    if (!overview) return;
    if (overview.mayReadRecords && !records) {
      records = closable((until) => createRecordsView(connection, until));
      main.append(records.element);
    } else if (!overview.mayReadRecords) {
      records?.close();
      records = undefined;
    }
    const route = readRoute();
    const isRecords = !!route.isRecords && !!records;
    recordsLink.hidden = !records;
    recordsLink.setAttribute("aria-current", isRecords ? "page" : "false");
    dictsLink.setAttribute("aria-current", isRecords ? "false" : "page");
    dicts.hidden = isRecords;
    if (records) records.element.hidden = !isRecords;
    // The dict stays open behind the records, so that coming back finds it as it was left.
    if (!isRecords) showDict(route.dict, overview);
    dicts.classList.toggle("has-choice", route.dict !== undefined);
    dictsLink.href = linkTo(isRecords ? { dict: dict?.name, at: dict?.target() } : {});
    dictList.show(overview.dicts, dict?.name);
    document.title = `${isRecords ? "Records" : oneLine(dict?.name ?? "Dicts", 60)} · Daybook`;
  }

  function onRoute(): void {
    draw();
    const route = readRoute();
    if (dict && route.dict === dict.name) dict.goTo(route.at);
    // On a narrow screen the list and the dict take turns, and focus must not stay in the hidden one.
    const focused = document.activeElement;
    if (focused === document.body || (focused as HTMLElement).offsetParent === null) {
      main.querySelectorAll<HTMLElement>(".list").forEach((list) => {
        if (!(document.activeElement as HTMLElement).offsetParent) list.focus();
      });
    }
  }

  function onKey(event: KeyboardEvent): void {
    const isTyping = (event.target as Element).matches("input[type=search], select");
    if (isTyping || event.ctrlKey || event.metaKey) return;
    const view = dicts.hidden ? records : dict;
    if (view?.onKey(event.key)) event.preventDefault();
  }

  addEventListener("hashchange", onRoute, { signal });
  addEventListener("keydown", onKey, { signal });
  void connection.repeat(signal, async () => {
    if (overview) await untilVisible();
    try {
      overview = await connection.request<Overview>("api/overview", signal);
    } catch (error) {
      // Only here does a 401 end the session: for one dict, it may mean that dict alone.
      if (error instanceof Refusal && error.status === 401) signOut(true);
      throw error;
    }
    draw();
    return overviewInterval;
  });

  const header = element(
    "header",
    "top",
    element("h1", "brand", "Daybook"),
    element("nav", { "aria-label": "Views" }, dictsLink, recordsLink),
    status,
    token !== undefined && button("Sign out", () => signOut(false)),
  );
  return element("div", "shell", header, main);
}
