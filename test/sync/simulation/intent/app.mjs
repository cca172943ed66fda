// The simulated app in its three versions. Each keeps the same things, in another shape.
import { marksInSum, marksInText } from "./marks.mjs";

const first = {
  tasks: { path: ["tasks"], isList: true },
  projects: { path: ["projects"], isList: false },
  notes: "notes",
  total: ["total"],
};
const second = { ...first, tasks: { path: ["board", "tasks"], isList: true }, notes: "comments" };
const third = {
  ...second,
  tasks: { path: ["cards"], isList: false },
  projects: { path: ["projects"], isList: true },
  total: ["statistics", "total"],
};
export const shapes = { 1: first, 2: second, 3: third };

/** A crash can store only the first defaults, as docs/changing-an-app.md warns. `total` is the last. */
function isCutShort(state) {
  const isEmpty = (value) => (value.size ?? Object.keys(value).length) === 0;
  return !("total" in state) && Object.values(state).every(isEmpty);
}

/** Both would throw on a state of any other version, and `migrated` shows how often each ran. */
const migrations = {
  2(state) {
    if (isCutShort(state)) Object.assign(state, optionsOf(1).initial);
    for (const record of [...state.tasks, ...Object.values(state.projects)]) {
      record.comments = [...record.notes];
      delete record.notes;
    }
    state.board = { tasks: state.tasks };
    delete state.tasks;
    state.migrated.push(2);
  },
  3: ({ board, projects, total, migrated, ...rest }) => ({
    ...rest,
    cards: Object.fromEntries(board.tasks.map((task) => [task.id, task])),
    projects: Object.values(projects),
    statistics: { total },
    migrated: [...migrated, 3],
  }),
};

/** What the app of a version gives `openDict`. */
export function optionsOf(version) {
  const common = { settings: {}, motto: "", labels: new Set(), text: "", migrated: [] };
  const initial = {
    1: { ...common, tasks: [], projects: {}, total: 0n },
    2: { ...common, board: { tasks: [] }, projects: {}, total: 0n },
    3: { ...common, cards: {}, projects: [], statistics: { total: 0n } },
  }[version];
  if (version === 1) return { initial };
  return { initial, version, migrations: version === 2 ? { 2: migrations[2] } : migrations };
}

/** The records of one kind, each with its path. */
export function recordsOf(dict, { path, isList }) {
  return Object.entries(dict.get(path)).map(([key, record]) => ({
    record,
    path: [...path, isList ? Number(key) : key],
  }));
}

/** Every mark that a dict holds, with its place in words that fit all three versions. */
export function findMarks(dict, version) {
  const shape = shapes[version];
  const at = (place, marks) => marks.filter(Boolean).map((mark) => ({ mark, place }));
  const inRecords = (kind) =>
    recordsOf(dict, shape[kind]).flatMap(({ record }) => [
      ...at(kind, [record.id ?? "a record without an id"]),
      ...at(`title of ${record.id}`, [record.title]),
      ...at(`notes of ${record.id}`, record[shape.notes] ?? ["a record without notes"]),
    ]);
  return [
    ...inRecords("tasks"),
    ...inRecords("projects"),
    ...Object.entries(dict.get("settings")).flatMap(([key, mark]) => at(`setting ${key}`, [mark])),
    ...at("motto", [dict.get("motto")]),
    ...at("labels", [...dict.get("labels")]),
    ...at("text", marksInText(dict.get("text"))),
    ...at("total", marksInSum(dict.get(shape.total))),
  ];
}
