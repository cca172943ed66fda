import { quietly } from "../patch.js";
import { showAddress } from "./addresses.js";
import { leaveBreadcrumb } from "./trail.js";

const buttons = "button, summary, [role=button], [role=tab], [role=menuitem]";
const controls = `${buttons}, a, input, select, textarea, label`;
/** Where a person's own words may be. */
const privateParts = "[contenteditable], textarea, [data-private]";
/** A longer text is content, and not the name of an action. */
const maxLabelLength = 30;

export function watchClicks(withLabels: boolean): () => void {
  function onClick(event: Event): void {
    quietly(() => {
      // Unlike `target`, the path leads into open shadow roots, and out of them again.
      const path = event.composedPath().filter((step) => step instanceof Element);
      const element = path.find((step) => step.matches(controls)) ?? path[0];
      if (!element) return;
      const isPrivate =
        path.some((step) => step.matches(privateParts)) || element.querySelector(privateParts);
      const label = withLabels && !isPrivate ? labelOf(element) : "";
      leaveBreadcrumb("click", `${selectorOf(element)} ${label}`.trim());
    });
  }

  // While capturing, so that the click is in the trail before its own handler can throw or stop it.
  const options = { capture: true, passive: true };
  globalThis.addEventListener?.("click", onClick, options);
  return () => globalThis.removeEventListener?.("click", onClick, options);
}

/** Such as `button#pay`, `input[name=email]` or `li.card.selected`. */
function selectorOf(element: Element): string {
  // In a form, a field named `id` hides the property.
  const id = element.getAttribute("id");
  if (id) return `${element.localName}#${id}`;
  const attribute = ["data-testid", "name"].find((name) => element.hasAttribute(name));
  if (attribute) return `${element.localName}[${attribute}=${element.getAttribute(attribute)}]`;
  return [element.localName, ...[...element.classList].slice(0, 2)].join(".");
}

/** A button's short text, or where a link leads. No other element's text is read. */
function labelOf(element: Element): string {
  const href = element.matches("a") && element.getAttribute("href");
  if (href) return `to ${showAddress(href)}`;
  const text = element.matches(buttons) ? element.textContent.replace(/\s+/g, " ").trim() : "";
  return text && text.length <= maxLabelLength ? `"${text}"` : "";
}
