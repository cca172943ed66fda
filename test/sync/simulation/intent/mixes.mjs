// Among all the kinds of write, two seldom meet in one place. So most runs keep to a few kinds.
import * as recipes from "./recipes.mjs";
import * as writes from "./writes.mjs";

const { addRecords, removeRecord, addNote, removeNote, setTitle, moveRecord } = writes;
const { editRow, setCell, removeFirstTwin } = writes;
const { setSetting, count, changeOrder, changeLabels, type } = writes;
const { updateRecord, updateRow, pushToOptionalList, assignText } = recipes;
const { sort, filter, filterAndAppend, spliceClicked, copy, relocate } = recipes;

/** Those that are listed twice are made twice as often. */
const lists = [
  ...[addRecords, addRecords, addRecords, moveRecord, moveRecord, moveRecord, sort],
  ...[removeRecord, updateRecord, updateRecord],
];
const records = [
  ...[addRecords, addRecords, addRecords, removeRecord, addNote, addNote, removeNote, setTitle],
  ...[updateRecord, updateRecord, pushToOptionalList, pushToOptionalList],
];
const rewrites = [
  ...[addRecords, addRecords, addRecords, filter, filterAndAppend, spliceClicked, copy, copy],
  ...[relocate, relocate, setTitle, addNote, updateRecord, removeRecord, moveRecord],
];
const twins = [editRow, editRow, updateRow, updateRow, setCell, setCell, removeFirstTwin];
const values = [setSetting, setSetting, count, changeOrder, changeLabels, type, type, assignText];
const everything = [...new Set([...lists, ...records, ...rewrites, ...twins, ...values])];

export const mixes = {
  lists,
  records,
  rewrites,
  twins,
  values,
  everything: [...everything, addRecords, addRecords, addNote, setSetting],
};

/** These put a dict in format 2. */
export const reorders = (kind) => kind === moveRecord || kind === sort;

/** A build of format 1 has neither `update` nor `move`. */
export const isInFormat1 = (kind) => !reorders(kind) && !Object.values(recipes).includes(kind);
