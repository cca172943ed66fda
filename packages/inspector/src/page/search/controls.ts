// The controls that Errors and Records share. Each writes to the address, and is shown from it.
import type { Scope } from "@daybook/alerts/server";
import { changeRoute } from "../address.js";
import { element, fill, searchBox } from "../dom.js";
import type { Route } from "../route.js";
import { oneLine } from "../text.js";

/** An option's value, and its label. */
export type Option = readonly [value: string | undefined, label: string];

export function createChoice(label: string, onChoose: (value: string | undefined) => void) {
  const select = element("select", { "aria-label": label });
  let shown: readonly Option[] = [];
  select.addEventListener("change", () => onChoose(shown[select.selectedIndex]![0]));
  return {
    element: select,
    /** A value that is not among the options shows the first. */
    show(options: readonly Option[], chosen: string | undefined): void {
      // New options would close the menu while it is open.
      if (JSON.stringify(options) !== JSON.stringify(shown)) {
        fill(select, ...options.map(([, text]) => element("option", {}, text)));
      }
      shown = options;
      const index = Math.max(
        options.findIndex(([value]) => value === chosen),
        0,
      );
      if (select.selectedIndex !== index) select.selectedIndex = index;
      select.classList.toggle("is-set", index > 0);
    },
  };
}

/** A menu of apps and one of environments. Each is hidden until some record names one. */
export function createScopeChoices(alsoChange: Route) {
  const menus = (
    [
      ["app", "App"],
      ["environment", "Environment"],
    ] as const
  ).map(([key, label]) => ({
    key,
    choice: createChoice(label, (value) => changeRoute({ ...alsoChange, [key]: value })),
  }));
  return {
    elements: menus.map(({ choice }) => choice.element),
    show(scopes: readonly Scope[], route: Route): void {
      for (const { key, choice } of menus) {
        const chosen = route[key];
        const names = new Set(scopes.map((scope) => scope[key]));
        if (chosen !== undefined) names.add(chosen);
        const options = [...names]
          .sort()
          .map((name): Option => [name, oneLine(name) || `No ${key}`]);
        choice.show([[undefined, `All ${key}s`], ...options], chosen);
        choice.element.hidden = chosen === undefined && ![...names].some(Boolean);
      }
    },
  };
}

/** The box for the address's `q`. Back undoes all that was typed in one go. */
export function createQueryBox(
  label: string,
  placeholder: string,
  list: HTMLElement,
  alsoChange: Route,
) {
  let isTyping = false;
  const box = searchBox(
    label,
    (text) => {
      changeRoute({ ...alsoChange, q: text || undefined }, isTyping ? "replace" : "push");
      isTyping = true;
    },
    placeholder,
  );
  box.addEventListener("blur", () => (isTyping = false));
  box.addEventListener("keydown", ({ key, isComposing }) => {
    const isLeaving = key === "Enter" || key === "ArrowDown" || (key === "Escape" && !box.value);
    if (isLeaving && !isComposing) list.focus();
  });
  return {
    element: box,
    show({ q = "" }: Route): void {
      if (box.value === q) return;
      box.value = q;
      isTyping = false;
    },
  };
}

/** Milliseconds without a keystroke before the server is asked. */
export const typingPause = 200;
