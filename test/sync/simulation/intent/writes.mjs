// What the app's users do with the dict's own methods. Each kind of write makes its call and gives
// its effects, or none if it has nothing to work on.
import { collections, costOf } from "./app.mjs";
import { inArea, inRecord, pushed, titleSet } from "./effects.mjs";
import { asAmount, asCharacter, marksInText } from "./marks.mjs";
import { recordsOf, twinName, twinsOf } from "./view.mjs";

export const marksOf = ({ state, shape }, area) =>
  recordsOf(state, shape, area).map(({ mark }) => mark);

export const newRecord = ({ shape }, mark) => ({
  [shape.keyField]: mark,
  title: "",
  [shape.notes]: [],
});

export const isInList = ({ path }) => typeof path.at(-1) === "number";

/** Any one of the records that `fits`. */
export function pickRecord({ state, shape, random }, fits = () => true) {
  return random.pick(collections.flatMap((area) => recordsOf(state, shape, area)).filter(fits));
}

export const pickRow = ({ state, random }) => random.pick(twinsOf(state, "rows"));

export function addRecords(context) {
  const { dict, shape, random, newMark } = context;
  const area = random.pick(["tasks", "tasks", "done", "done", "projects"]);
  const { path, isList } = shape[area];
  const seen = marksOf(context, area);
  if (!isList || random.chance(0.4)) {
    const mark = newMark();
    if (isList) dict.push(path, newRecord(context, mark));
    else dict.set([...path, mark], newRecord(context, mark));
    return [inArea(area, isList ? pushed(seen, mark) : { adds: mark })];
  }
  const start = random.below(seen.length + 1);
  const marks = Array.from({ length: random.pick([1, 1, 3]) }, newMark);
  dict.splice(path, start, 0, ...marks.map((mark) => newRecord(context, mark)));
  return marks.map((adds, index) =>
    inArea(area, { adds, order: seen.toSpliced(start, 0, ...marks.slice(0, index + 1)) }),
  );
}

export function removeRecord(context, item = pickRecord(context)) {
  if (!item) return [];
  context.dict.delete(item.path);
  return [inArea(item.area, { removes: item.mark })];
}

export function addNote(context, item = pickRecord(context)) {
  if (!item) return [];
  const mark = context.newMark();
  context.dict.push([...item.path, item.notes], mark);
  return [inRecord(item, "notes", pushed(item.record[item.notes], mark))];
}

export function removeNote(context, item = pickRecord(context)) {
  const mark = item && context.random.pick(item.record[item.notes]);
  if (!mark) return [];
  context.dict.pop([...item.path, item.notes], mark);
  return [inRecord(item, "notes", { removes: mark })];
}

// Below a key, `set` is meant to bring a deleted record back in part. That is what `update` is for.
export function setTitle(context, item = pickRecord(context, isInList)) {
  if (!item) return [];
  const mark = context.newMark();
  context.dict.set([...item.path, "title"], mark);
  return [titleSet(item, mark)];
}

export function moveRecord(context, item = pickRecord(context, isInList)) {
  if (!item) return [];
  const seen = marksOf(context, item.area);
  const [from, to] = [item.path.at(-1), context.random.below(seen.length)];
  if (to === from) return [];
  context.dict.move(item.path.slice(0, -1), from, to);
  const order = seen.toSpliced(from, 1).toSpliced(to, 0, item.mark);
  return [inArea(item.area, { moves: item.mark, before: seen, order })];
}

export const editRow = (context) =>
  context.random.pick([setTitle, addNote, removeNote])(context, pickRow(context));

export function setCell({ dict, state, random, newMark }) {
  const cell = random.pick(twinsOf(state, "cells"));
  const mark = newMark();
  dict.set(cell.path, mark);
  return [inRecord(cell, "title", { assigns: mark, saw: cell.record })];
}

export function removeFirstTwin(context) {
  const area = context.random.pick(["rows", "cells"]);
  const [twin] = twinsOf(context.state, area);
  return twin.mark === twinName(area, 0) ? removeRecord(context, twin) : [];
}

/** A named user also has a setting that the server lets nobody else write. */
export function setSetting({ dict, random, newMark, user }) {
  const key = random.pick([undefined, "a", user ?? "b"]);
  const [place, path] = key ? [`setting ${key}`, ["settings", key]] : ["motto", ["motto"]];
  const effect = { assigns: newMark(), place, area: path[0], saw: dict.getOr(path) };
  dict.set(path, effect.assigns);
  return [effect];
}

export function count({ dict, shape, newMark }) {
  const mark = newMark();
  dict.increment(shape.total, asAmount(mark));
  return [inArea("total", { adds: mark })];
}

/** Version 1 changes either factor of the cost. Later ones change the price, and the cost with it. */
export function changeOrder({ dict, state, shape, random, newMark }) {
  const mark = newMark();
  const amount = asAmount(mark);
  if (!shape.hasCost && random.chance(0.5)) {
    dict.increment(["order", "quantity"], amount);
    return [{ adds: mark, place: "quantity", area: "order" }];
  }
  const cost = shape.hasCost ? costOf({ ...state.order, price: amount }) : undefined;
  dict.transact(() => {
    dict.set(["order", "price"], amount);
    if (cost) dict.set(["order", "cost"], cost);
  });
  return [{ assigns: mark, place: "price", area: "order", cost }];
}

export function changeLabels({ dict, state, random, newMark }) {
  const seen = random.pick([...state.labels]);
  if (seen && random.chance(0.4)) {
    dict.pop("labels", seen);
    return [inArea("labels", { removes: seen })];
  }
  const mark = newMark();
  dict.push("labels", mark);
  return [inArea("labels", { adds: mark })];
}

export function type({ dict, state, random, newMark }) {
  const marks = marksInText(state.text);
  const offset = random.below(marks.length + 1);
  if (offset < marks.length && random.chance(0.5)) {
    dict.splice("text", offset, 1);
    return [inArea("text", { removes: marks[offset] })];
  }
  const mark = newMark();
  dict.splice("text", offset, 0, asCharacter(mark));
  return [inArea("text", { adds: mark })];
}
