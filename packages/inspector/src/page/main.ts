import { fill } from "./dom.js";
import { Shell } from "./shell.js";
import { askForToken, savedToken, saveToken } from "./sign-in.js";

/** Shows the inspector as one user, until they sign out or the server refuses them. */
function start(token: string | undefined): void {
  const session = new AbortController();
  saveToken(token);
  const shell = new Shell(token, session.signal, (isRefused) => {
    session.abort();
    saveToken(undefined);
    document.title = "Daybook";
    const problem = isRefused && token ? "That token is wrong, or may read nothing here." : "";
    askForToken(document.body, problem, start);
  });
  fill(document.body, shell.element);
}

start(savedToken());
