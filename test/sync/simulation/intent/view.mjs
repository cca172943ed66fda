// Reads a state as marks and places, in words that fit all three versions of the app.
import { collections, twinCount } from "./app.mjs";
import { markOfProse, marksInSum, marksInText } from "./marks.mjs";

export const valueAt = (state, path) => path.reduce((value, key) => value[key], state);

/** The records of a collection, in their order. `area` names the collection. */
export function recordsOf(state, shape, area) {
  const { path, isList } = shape[area];
  return Object.entries(valueAt(state, path)).map(([key, record]) => ({
    record,
    mark: record[shape.keyField] ?? "a record without its key",
    area,
    path: [...path, isList ? Number(key) : key],
    notes: shape.notes,
  }));
}

export const twinName = (area, number) => `${area}#${number}`;

/**
 * The items of `rows` or `cells`, which begin equal and bear no mark. Only the first is ever
 * removed, so counting from the end tells which is which.
 */
export function twinsOf(state, area) {
  const missing = twinCount - state[area].length;
  return state[area].map((record, index) => ({
    record,
    mark: twinName(area, Math.max(index + missing, 0)),
    area,
    path: [area, index],
    notes: "notes",
  }));
}

/** Every mark that a state holds, with its place. Those of one list come in its order. */
export function findMarks(state, shape) {
  const found = [];
  const note = (place, marks) => {
    for (const mark of marks) if (mark) found.push({ mark, place });
  };
  const records = collections.flatMap((area) => recordsOf(state, shape, area));
  for (const { record, mark, area, notes } of [...records, ...twinsOf(state, "rows")]) {
    note(area, [mark]);
    note(`title of ${mark}`, [record.title]);
    note(`notes of ${mark}`, record[notes] ?? ["a record without notes"]);
    note(`tags of ${mark}`, record.tags ?? []);
  }
  for (const { record, mark } of twinsOf(state, "cells")) {
    note("cells", [mark]);
    note(`title of ${mark}`, [record]);
  }
  for (const [key, mark] of Object.entries(state.settings)) note(`setting ${key}`, [mark]);
  note("motto", [state.motto]);
  note("labels", state.labels);
  note("text", marksInText(state.text));
  note("body", [markOfProse(state.page.body)]);
  note("total", marksInSum(valueAt(state, shape.total)));
  note("price", marksInSum(state.order.price));
  note("quantity", marksInSum(state.order.quantity - 1n));
  return found;
}

export const marksAt = (found, place) =>
  found.filter((each) => each.place === place).map(({ mark }) => mark);
