// What the app's users do. Each kind of write makes its call and gives what it meant, as effects:
//   { adds, place }           a new mark joins the others in a place
//   { assigns, place, saw }   a new mark replaces the one in a place
//   { removes }, { moves }    a mark that the user saw goes, or changes its position
// `within` names the record that holds the place. A kind with nothing to work on gives no effects.
import assert from "node:assert/strict";
import { recordsOf } from "./app.mjs";
import { asAmount, asCharacter, marksInText } from "./marks.mjs";

function addRecord({ dict, shape, random, newMark }) {
  const place = random.pick(["tasks", "tasks", "projects"]);
  const { path, isList } = shape[place];
  const record = { id: newMark(), title: "", [shape.notes]: [] };
  if (!isList) dict.set([...path, record.id], record);
  else if (random.chance(0.5)) dict.push(path, record);
  else dict.splice(path, random.below(dict.get(path).length + 1), 0, record);
  return [{ adds: record.id, place }];
}

/** Makes a kind of write that works on one record, of those that `fits`. */
function onRecord(write, fits = () => true) {
  return (context) => {
    const { dict, shape, random } = context;
    const records = [shape.tasks, shape.projects].flatMap((kind) => recordsOf(dict, kind));
    const found = random.pick(records.filter(fits));
    return found ? write({ ...context, ...found }) : [];
  };
}

const isInList = ({ path }) => typeof path.at(-1) === "number";
const noteAdded = (mark, { id }) => ({ adds: mark, place: `notes of ${id}`, within: id });
const titleSet = (mark, { id, title }) => ({
  assigns: mark,
  place: `title of ${id}`,
  within: id,
  saw: title,
});

const removeRecord = onRecord(({ dict, record, path }) => {
  dict.delete(path);
  return [{ removes: record.id }];
});

const addNote = onRecord(({ dict, shape, record, path, newMark }) => {
  const mark = newMark();
  dict.push([...path, shape.notes], mark);
  return [noteAdded(mark, record)];
});

const removeNote = onRecord(({ dict, shape, random, record, path }) => {
  const mark = random.pick(record[shape.notes]);
  if (!mark) return [];
  dict.pop([...path, shape.notes], mark);
  return [{ removes: mark, within: record.id }];
});

// Below a key, `set` is meant to bring a deleted record back in part. That is what `update` is for.
const setTitle = onRecord(({ dict, record, path, newMark }) => {
  const mark = newMark();
  dict.set([...path, "title"], mark);
  return [titleSet(mark, record)];
}, isInList);

const updateRecord = onRecord(({ dict, shape, random, record, path, newMark }) => {
  const effects = [];
  dict.update(path, (draft) => {
    const notes = draft[shape.notes];
    if (random.chance(0.5)) {
      draft.title = newMark();
      effects.push(titleSet(draft.title, record));
    }
    if (notes.length > 0 && random.chance(0.3)) {
      effects.push({ removes: notes.splice(random.below(notes.length), 1)[0], within: record.id });
    }
    if (effects.length === 0 || random.chance(0.5)) {
      notes.push(newMark());
      effects.push(noteAdded(notes.at(-1), record));
    }
  });
  return effects;
});

const moveRecord = onRecord(({ dict, random, record, path }) => {
  const [list, from] = [path.slice(0, -1), path.at(-1)];
  const to = random.below(dict.get(list).length);
  if (to === from) return [];
  dict.move(list, from, to);
  assert.equal(dict.get([...list, to, "id"]), record.id);
  return [{ moves: record.id }];
}, isInList);

function setSetting({ dict, random, newMark }) {
  const [place, path] = random.pick([
    ["motto", "motto"],
    ["setting a", ["settings", "a"]],
    ["setting b", ["settings", "b"]],
  ]);
  const effect = { assigns: newMark(), place, saw: dict.getOr(path) };
  dict.set(path, effect.assigns);
  return [effect];
}

function count({ dict, shape, newMark }) {
  const mark = newMark();
  dict.increment(shape.total, asAmount(mark));
  return [{ adds: mark, place: "total" }];
}

function changeLabels({ dict, random, newMark }) {
  const seen = random.pick([...dict.get("labels")]);
  if (seen && random.chance(0.4)) {
    dict.pop("labels", seen);
    return [{ removes: seen }];
  }
  const mark = newMark();
  dict.push("labels", mark);
  return [{ adds: mark, place: "labels" }];
}

function type({ dict, random, newMark }) {
  const marks = marksInText(dict.get("text"));
  const offset = random.below(marks.length + 1);
  if (offset < marks.length && random.chance(0.5)) {
    dict.splice("text", offset, 1);
    return [{ removes: marks[offset], isByOffset: true }];
  }
  const mark = newMark();
  dict.splice("text", offset, 0, asCharacter(mark));
  return [{ adds: mark, place: "text" }];
}

/** Those that are listed twice are made twice as often. */
export const releasedWrites = [
  ...[addRecord, addRecord, removeRecord, addNote, addNote, removeNote, setTitle],
  ...[setSetting, count, changeLabels, type],
];
export const updates = [updateRecord, updateRecord];
export const moves = [moveRecord, moveRecord];
/** Among all the kinds above, a list seldom grows long enough for an item to move. */
export const listWrites = [
  ...[addRecord, addRecord, addRecord, removeRecord, updateRecord, updateRecord],
  ...[...moves, ...moves],
];
