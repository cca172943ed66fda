import { element, fill } from "./dom.js";
import { folder } from "./folder.js";

// Kept for this tab alone, and apart from any other server's below the same origin.
const tokenKey = `daybook:inspector:token:${folder.pathname}`;

export function savedToken(): string | undefined {
  try {
    return sessionStorage.getItem(tokenKey) ?? undefined;
  } catch {
    return undefined;
  }
}

export function saveToken(token: string | undefined): void {
  try {
    if (token === undefined) sessionStorage.removeItem(tokenKey);
    else sessionStorage.setItem(tokenKey, token);
  } catch {
    // With storage blocked, the token lasts until the page is reloaded.
  }
}

export function askForToken(parent: Element, problem: string, onToken: (token: string) => void) {
  // The field has no name, so not even a form submitted natively could put it in an address.
  const field = element("input", {
    id: "token",
    type: "password",
    autocomplete: "off",
    required: "",
  });
  const alert = element("p", { class: "problem", role: "alert" }, problem);
  const form = element(
    "form",
    "sign-in",
    element("h1", "brand", "Daybook"),
    element("p", "quiet", "This server needs a token. It is kept until you close this tab."),
    element("label", { for: "token" }, "Token"),
    field,
    alert,
    element("button", "primary", "Open the inspector"),
  );
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const token = field.value.trim().replace(/^Bearer +/i, "");
    if (/^[ -~]+$/.test(token)) onToken(token);
    else alert.textContent = "A token holds only ASCII letters, digits and punctuation.";
  });
  fill(parent, element("main", "centre", form));
  field.focus();
}
