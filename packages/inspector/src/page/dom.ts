// All that the page shows is built here, from text nodes: it never parses a string as markup.
type Attributes = Readonly<Record<string, string>>;
type Content = Node | string | false | undefined;

/** A string in place of the attributes is the class. */
export function element<Name extends keyof HTMLElementTagNameMap>(
  name: Name,
  attributes: Attributes | string = {},
  ...content: Content[]
): HTMLElementTagNameMap[Name] {
  const made = document.createElement(name);
  const all = typeof attributes === "string" ? { class: attributes } : attributes;
  for (const [key, value] of Object.entries(all)) made.setAttribute(key, value);
  fill(made, ...content);
  return made;
}

export function fill(parent: Element, ...content: Content[]): void {
  parent.replaceChildren(...content.filter((part) => part !== false && part !== undefined));
}

/** Leaves equal text alone, which keeps the user's selection and a screen reader quiet. */
export function setText(target: Element, text: string): void {
  if (target.textContent !== text) target.textContent = text;
}

export function button(text: string, onClick: () => void, attributes: Attributes = {}) {
  const made = element("button", { type: "button", ...attributes }, text);
  made.addEventListener("click", onClick);
  return made;
}

export function searchBox(label: string, onInput: (text: string) => void, placeholder = label) {
  const box = element("input", {
    type: "search",
    "aria-label": label,
    placeholder,
    spellcheck: "false",
    autocapitalize: "off",
    autocomplete: "off",
  });
  box.addEventListener("input", () => onInput(box.value));
  return box;
}

/** Browsers offer the clipboard only to HTTPS and loopback pages. */
export function copyButton(label: string, read: () => string): HTMLButtonElement {
  const say = (text: string) => {
    made.textContent = text;
    setTimeout(() => setText(made, label), 1200);
  };
  const made = button(label, () => {
    navigator.clipboard.writeText(read()).then(
      () => say("Copied"),
      () => say("Not allowed"),
    );
  });
  made.hidden = !navigator.clipboard;
  return made;
}

/** Milliseconds of each frame that long work may take. */
const frameBudget = 8;

/** Returns a function that asks for `draw`, once, before the next frame. */
export function oncePerFrame(draw: (deadline: number) => void): () => void {
  let isRequested = false;
  return () => {
    if (isRequested) return;
    isRequested = true;
    requestAnimationFrame(() => {
      isRequested = false;
      draw(performance.now() + frameBudget);
    });
  };
}
