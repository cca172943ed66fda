import { bindYDoc } from "@daybook/dict/yjs";
import * as Y from "yjs";

export const notePath = ["notes", "a"];

/** A document that is bound to a dict, and its text. */
export function openNote(dict, path = notePath, ydoc = new Y.Doc()) {
  const stop = bindYDoc(dict, path, ydoc);
  const text = ydoc.getText();
  const type = (letters) => [...letters].forEach((letter) => text.insert(text.length, letter));
  return { ydoc, text, stop, type, read: () => text.toString() };
}

/** The text that a new document gets from a dict. */
export function storedText(dict, path) {
  const { stop, read } = openNote(dict, path);
  stop();
  return read();
}

export function ydocWith(letters) {
  const ydoc = new Y.Doc();
  ydoc.getText().insert(0, letters);
  return ydoc;
}

export function isCompacted(dict, path = notePath) {
  const { updates, edits } = dict.get(path);
  return Object.keys(updates).length < Object.values(edits).reduce((sum, count) => sum + count);
}

/** Everything that went wrong on dicts that keep their `errors`. */
export function troubles(...dicts) {
  return dicts.flatMap(({ errors, conflicts, rejected }) => [
    ...errors.map(({ message }) => message),
    ...[...conflicts, ...rejected].map(({ reason }) => reason),
  ]);
}
