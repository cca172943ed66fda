// The simulated app in its three versions. Each keeps the same things, in another shape.
import { asProse } from "./marks.mjs";

/** The field that holds a record's mark. A dict knows the first three as ids, and not the last. */
export const keyFields = ["id", "_id", "uuid", "name"];

/** How many equal items `rows` and `cells` begin with. */
export const twinCount = 5;

const list = (...path) => ({ path, isList: true });
const keyed = (...path) => ({ path, isList: false });

export const collections = ["tasks", "done", "projects", "archive"];
const first = {
  tasks: list("tasks"),
  done: list("done"),
  projects: keyed("projects"),
  archive: keyed("archive"),
  notes: "notes",
  total: ["total"],
};
const second = {
  ...first,
  tasks: list("board", "tasks"),
  done: list("board", "done"),
  notes: "comments",
  hasCost: true,
};
const third = {
  ...second,
  tasks: keyed("cards"),
  projects: list("projects"),
  /** The migration makes these lists of copies, or of keys. Without an id, each item is a new one. */
  rebuilt: ["done", "projects"],
  total: ["statistics", "total"],
};
export const shapes = { 1: first, 2: second, 3: third };

/** The parts of the state that a path of any version leads into, by their names in the first. */
export function areasOf([key, next]) {
  if (key === "board") return next ? [next] : ["tasks", "done"];
  if (key === undefined) return Object.keys(initialOf(1));
  return [{ cards: "tasks", statistics: "total" }[key] ?? key];
}

/** What version 2 derives. Quantities are odd and prices powers of 16, so no two pairs cost the same. */
export const costOf = ({ price, quantity }) => price * quantity;

function initialOf(version) {
  const twins = (make) => Array.from({ length: twinCount }, make);
  const common = {
    settings: {},
    motto: "",
    labels: new Set(),
    text: "",
    page: { body: asProse() },
    rows: twins(() => ({ title: "", notes: [] })),
    cells: twins(() => ""),
    order: { price: 1n, quantity: 1n, ...(version > 1 && { cost: 1n }) },
    archive: {},
    migrated: [],
  };
  return {
    1: { ...common, tasks: [], done: [], projects: {}, total: 0n },
    2: { ...common, board: { tasks: [], done: [] }, projects: {}, total: 0n },
    3: { ...common, cards: {}, board: { done: [] }, projects: [], statistics: { total: 0n } },
  }[version];
}

/** A crash can store only the first defaults, as docs/changing-an-app.md warns. */
function fillIn(state, version) {
  if (state.migrated?.some((done) => done > version) || (version === 1 && state.board)) {
    throw new Error(`The state is not of version ${version}.`);
  }
  for (const [key, value] of Object.entries(initialOf(version))) state[key] ??= value;
  return state;
}

/** One changes its items in place and the other copies them. `migrated` shows how often each ran. */
const migrationsBy = (keyField) => ({
  2(state) {
    fillIn(state, 1);
    for (const record of collections.flatMap((name) => Object.values(state[name]))) {
      record.comments = [...record.notes];
      delete record.notes;
    }
    state.board = { tasks: state.tasks, done: state.done };
    delete state.tasks;
    delete state.done;
    state.order.cost = costOf(state.order);
    state.migrated.push(2);
  },
  3(state) {
    const { board, projects, rows, total, migrated, ...rest } = fillIn(state, 2);
    return {
      ...rest,
      cards: Object.fromEntries(board.tasks.map((task) => [task[keyField], task])),
      board: { done: board.done.map((task) => ({ ...task })) },
      projects: Object.values(projects),
      rows: rows.map((row) => ({ ...row })),
      statistics: { total },
      migrated: [...migrated, 3],
    };
  },
});

/** What the app of a version gives `openDict`. */
export function optionsOf(version, keyField) {
  const initial = initialOf(version);
  if (version === 1) return { initial };
  const migrations = migrationsBy(keyField);
  return { initial, version, migrations: version === 2 ? { 2: migrations[2] } : migrations };
}
