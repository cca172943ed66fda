// Faults to plant in a build, one or more for each of the oracle's checks. `finds` is what that
// check says, and `choices` are runs in which the fault soon shows.
import { asAmount } from "./marks.mjs";

const everyday = (mix) => ({ name: "everyday", mix });
const migrating = (mix) => ({ name: "one-migration", mix });

/** Replaces a method of every dict. `replacement` gets the dict, the method and its parameters. */
const inMethod = (name, replacement) =>
  inDict((dict) => {
    const method = dict[name].bind(dict);
    dict[name] = (...parameters) => replacement(dict, method, ...parameters);
  });

const inGetter = (name, change) =>
  inDict((dict) => {
    const get = () => change(Reflect.get(Object.getPrototypeOf(dict), name, dict));
    Object.defineProperty(dict, name, { get });
  });

function inDict(plant) {
  return (build) => ({
    async openDict(name, options) {
      const dict = await build.openDict(name, options);
      if (options.sync) plant(dict);
      return dict;
    },
  });
}

const afterMigration = (change) => (build) => ({
  openDict(name, { migrations, ...options }) {
    const faulty = migrations && { 2: (state) => void [migrations[2](state), change(state)] };
    return build.openDict(name, { ...options, migrations: faulty });
  },
});

const inServer = (change) => (build) => ({
  createServer: (options) => build.createServer({ ...options, ...change(options) }),
});

function spliceDifference(dict, update, path, recipe) {
  const page = { body: dict.get(["page", "body"]) };
  const { body: old } = page;
  if (path !== "page") return update(path, recipe);
  recipe(page);
  const [added, removed] = [page.body, old].map((text) => /m\d+ /.exec(text));
  dict.transact(() => {
    if (removed) dict.splice(["page", "body"], removed.index, removed[0].length);
    dict.splice(["page", "body"], added.index, 0, added[0]);
  });
}

function reportEveryIncrement(build) {
  const reports = [];
  const note = inMethod("increment", (_dict, increment, path, value) => {
    const operations = [{ op: "increment", path, value }];
    reports.push({ timestamp: new Date(Date.now()), operations, reason: "None." });
    increment(path, value);
  });
  return inGetter("conflicts", (conflicts) => [...conflicts, ...reports])(note(build));
}

export const plantedFaults = {
  "ignores a move": {
    plant: inMethod("move", () => {}),
    choices: everyday("lists"),
    finds: /^disordered: step \d+ put/,
  },
  "pushes to the front of a list": {
    plant: inMethod("push", (dict, _push, path, value) => dict.splice(path, 0, 0, value)),
    choices: everyday("records"),
    finds: /^disordered: step \d+ put/,
  },
  "reverses a list in a migration": {
    plant: afterMigration((state) => state.board.tasks.reverse()),
    choices: migrating("lists"),
    finds: /^disordered/,
  },
  "ignores a sort": {
    plant: inMethod("update", (_dict, update, path, recipe) => {
      if (typeof path.at(-1) === "number") update(path, recipe);
    }),
    choices: everyday("lists"),
    finds: /^disordered: step \d+ meant/,
  },
  "ignores the undo of a move": {
    plant: inMethod("undo", () => true),
    choices: everyday("lists"),
    finds: /^disordered: Taking back/,
  },
  "ignores the undo of another write": {
    plant: inMethod("undo", () => true),
    choices: everyday("values"),
    finds: /^invented: No write explains/,
  },
  "undoes an older write than the last": {
    plant: inMethod("increment", (dict, increment, ...parameters) =>
      dict.transact(() => increment(...parameters), { undo: false }),
    ),
    choices: everyday("values"),
    finds: /^misplaced: undo\(\) passed over/,
  },
  "splices a text that was assigned": {
    plant: inMethod("update", spliceDifference),
    choices: everyday("values"),
    finds: /^invented: Nobody wrote/,
  },
  "edits the wrong one of equal items": {
    plant: inMethod("set", (_dict, set, [area, index, ...rest], value) =>
      set([area, Math.max(index - 1, 0), ...rest], value),
    ),
    choices: everyday("twins"),
    finds: /^misplaced: m\d+ does not belong/,
  },
  "counts twice": {
    plant: inMethod("increment", (_dict, increment, path, amount) => increment(path, 2n * amount)),
    choices: everyday("values"),
    finds: /^doubled: m\d+ is in the state 2 times/,
  },
  "ignores a removal": {
    plant: inMethod("delete", () => {}),
    choices: everyday("records"),
    finds: /^revived: .* though it was removed/,
  },
  "ignores an assignment": {
    plant: inMethod("set", (_dict, set, path, value) => path[0] === "motto" || set(path, value)),
    choices: everyday("values"),
    finds: /^lost: .* to nothing/,
  },
  "lets the first assignment win": {
    plant: inMethod("set", (dict, set, path, value) => dict.getOr(path) || set(path, value)),
    choices: everyday("twins"),
    finds: /^lost: .* to the older/,
  },
  "hides what was rejected": {
    plant: inGetter("rejected", () => []),
    choices: everyday("records"),
    finds: /^lost: m\d+ is gone/,
  },
  "reports a write without its values": {
    plant: inGetter("rejected", (entries) => entries.map((each) => ({ ...each, operations: [] }))),
    choices: everyday("records"),
    finds: /^lost: .* without its value/,
  },
  "reports a write that took effect": {
    plant: reportEveryIncrement,
    choices: everyday("values"),
    finds: /^revived: .* though it failed/,
  },
  "fails a write for no reason": {
    plant: inServer(({ rules }) => ({
      rules: {
        validate: (entry, state) =>
          rules.validate(entry, state) && entry.operations[0]?.op !== "increment",
      },
    })),
    choices: everyday("values"),
    finds: /^needless/,
  },
  "derives a value that nobody computed": {
    plant: afterMigration((state) => (state.order.cost += asAmount("m0") + 2n)),
    choices: migrating("values"),
    finds: /^invented: Nobody computed/,
  },
  "migrates twice": {
    plant: afterMigration((state) => state.migrated.push(2)),
    choices: migrating("values"),
    finds: /^doubled: The migrations/,
  },
  "takes one user for another": {
    plant: inServer(() => ({ authorize: () => "alice" })),
    choices: migrating("records"),
    finds: /^misplaced: .* came as alice's/,
  },
  "never says that it is synced": {
    plant: inGetter("status", (status) => ({ ...status, state: "syncing" })),
    choices: everyday("values"),
    finds: /^apart: The replicas/,
  },
  "shows a value that the server lacks": {
    plant: inMethod("get", (_dict, get, path) => (path === "motto" ? "m999" : get(path))),
    choices: everyday("values"),
    finds: /^apart: The server/,
  },
  "throws on a write": {
    plant: inMethod("push", (dict) => dict.increment("labels")),
    choices: everyday("records"),
    finds: /^error/,
  },
};
