import "./styles/index.css";
import { Connection } from "./connection.js";
import { fill } from "./dom.js";
import { createShell } from "./shell.js";
import { askForToken, savedToken, saveToken } from "./sign-in.js";

/** Shows the inspector as one user, until they sign out or the server refuses them. */
function start(token: string | undefined): void {
  const session = new AbortController();
  const end = (problem: string) => {
    if (session.signal.aborted) return;
    session.abort();
    saveToken(undefined);
    document.title = "Daybook";
    askForToken(document.body, problem, start);
  };
  const connection = new Connection(token, {
    onTrouble: (reason) => shell.showTrouble(reason),
    onUnauthorized: () => end(token === undefined ? "" : "The server did not accept that token."),
  });
  const signOut = token === undefined ? undefined : () => end("");
  const shell = createShell(connection, session.signal, signOut);
  saveToken(token);
  fill(document.body, shell.element);
}

start(savedToken());
