// What the app's users do with `update`, in the ways that people write plain JavaScript.
import { collections } from "./app.mjs";
import { inArea, inRecord, pushed, titleSet } from "./effects.mjs";
import { asProse, markOfProse, marksIn } from "./marks.mjs";
import { recordsOf, valueAt } from "./view.mjs";
import { isInList, marksOf, newRecord, pickRecord, pickRow } from "./writes.mjs";

/** Assigns what `make` gives to a list's own key, as `board.tasks = board.tasks.filter(…)` does. */
function assignList({ dict, shape }, area, make) {
  const { path } = shape[area];
  dict.update(path.slice(0, -1), (parent) => {
    parent[path.at(-1)] = make(parent[path.at(-1)]);
  });
}

export function updateRecord(context, item = pickRecord(context)) {
  if (!item) return [];
  const { dict, random, newMark } = context;
  const seen = item.record[item.notes];
  const title = random.chance(0.5) && newMark();
  const gone = random.chance(0.3) && random.pick(seen);
  const note = (!(title || gone) || random.chance(0.5)) && newMark();
  dict.update(item.path, (record) => {
    if (title) record.title = title;
    if (gone) record[item.notes].splice(seen.indexOf(gone), 1);
    if (note) record[item.notes].push(note);
  });
  const kept = seen.filter((mark) => mark !== gone);
  return [
    title && titleSet(item, title),
    gone && inRecord(item, "notes", { removes: gone }),
    note && inRecord(item, "notes", { adds: note, order: [...kept, note] }),
  ].filter(Boolean);
}

export const updateRow = (context) => updateRecord(context, pickRow(context));

export function pushToOptionalList(context, item = pickRecord(context)) {
  if (!item) return [];
  const mark = context.newMark();
  context.dict.update(item.path, (record) => void (record.tags ??= []).push(mark));
  return [inRecord(item, "tags", pushed(item.record.tags ?? [], mark))];
}

export function assignText({ dict, state, newMark }) {
  const mark = newMark();
  dict.update("page", (page) => void (page.body = asProse(mark)));
  return [{ assigns: mark, place: "body", area: "page", saw: markOfProse(state.page.body) }];
}

export function sort(context, item = pickRecord(context, isInList)) {
  if (!item) return [];
  const { dict, shape, random } = context;
  const seen = marksOf(context, item.area);
  const ranks = new Map(seen.map((mark) => [mark, random.next()]));
  const byRank = (left, right) => ranks.get(left) - ranks.get(right);
  const compare = (left, right) => byRank(left[shape.keyField], right[shape.keyField]);
  const way = random.pick(["in place", "on a copy", "reverse"]);
  const order = way === "reverse" ? seen.toReversed() : seen.toSorted(byRank);
  if (order.join() === seen.join()) return [];
  const { path } = shape[item.area];
  if (way === "on a copy") assignList(context, item.area, (list) => [...list].sort(compare));
  else dict.update(path, (list) => void (way === "reverse" ? list.reverse() : list.sort(compare)));
  return [inArea(item.area, { sorts: seen, order })];
}

/** Takes out a record, and perhaps a second. With `fresh`, it appends that one in the same step. */
function filterList(context, fresh) {
  const item = pickRecord(context, isInList);
  if (!item) return [];
  const { state, shape, random, isInTransaction } = context;
  const seen = marksOf(context, item.area);
  const gone = new Set([item.mark, random.chance(0.3) ? random.pick(seen) : item.mark]);
  const added = fresh ? [newRecord(context, fresh)] : [];
  assignList(context, item.area, (list) => [
    ...list.filter((record) => !gone.has(record[shape.keyField])),
    ...added,
  ]);
  const order = [...seen.filter((mark) => !gone.has(mark)), fresh];
  const records = valueAt(state, shape[item.area].path);
  const removal = (removes) => ({
    removes,
    mayBeGuarded: Boolean(fresh) || isInTransaction,
    takesOnly: fresh && marksIn(records[seen.indexOf(removes)]),
  });
  return [
    ...[...gone].map((mark) => inArea(item.area, removal(mark))),
    ...added.map(() => inArea(item.area, { adds: fresh, order, isInPlaceOf: [...gone] })),
  ];
}

export const filter = (context) => filterList(context);
export const filterAndAppend = (context) => filterList(context, context.newMark());

/** The record comes from `get`, as one that a user has clicked does. */
export function spliceClicked(context, item = pickRecord(context, isInList)) {
  if (!item) return [];
  context.dict.update(item.path.slice(0, -1), (list) => {
    list.splice(list.indexOf(item.record), 1);
  });
  return [inArea(item.area, { removes: item.mark, mayBeGuarded: context.isInTransaction })];
}

/** Changes a title as a reducer would, in a copy of the record. It may copy the others too. */
export function copy(context, item = pickRecord(context, isInList)) {
  if (!item) return [];
  const { shape, random, newMark } = context;
  const title = newMark();
  const order = marksOf(context, item.area);
  const copied = random.chance(0.3) ? order : [item.mark];
  assignList(context, item.area, (list) =>
    list.map((record) => {
      const mark = record[shape.keyField];
      if (mark === item.mark) return { ...record, title };
      return copied.includes(mark) ? { ...record } : record;
    }),
  );
  const replaced = (replaces) => inArea(item.area, { replaces, mayBeGuarded: true });
  return [titleSet(item, title), ...(shape.hasIds ? [] : copied.map(replaced))];
}

export function relocate(context, item = pickRecord(context)) {
  if (!item) return [];
  const { dict, state, shape, random } = context;
  const area = random.pick(collections.filter((name) => name !== item.area));
  const { path, isList } = shape[area];
  dict.update([], (root) => {
    const [source, key] = [valueAt(root, item.path.slice(0, -1)), item.path.at(-1)];
    const record = source[key];
    if (isInList(item)) source.splice(key, 1);
    else delete source[key];
    if (isList) valueAt(root, path).push(record);
    else valueAt(root, path)[item.mark] = record;
  });
  const seen = recordsOf(state, shape, area).map(({ mark }) => mark);
  const order = isList ? [...seen, item.mark] : undefined;
  return [inArea(area, { relocates: item.mark, from: item.area, order, mayBeGuarded: true })];
}
