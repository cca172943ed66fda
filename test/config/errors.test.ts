import { applyConfig, ConfigError } from "daybook/config";
import { loadConfig } from "daybook/node";
import fc from "fast-check";
import { expect, test } from "vitest";
import { folderWith } from "../support/files.mjs";

function refusal(configuration) {
  try {
    applyConfig(configuration, { file: "c.yml", env: {}, namespace: "errors" });
  } catch (error) {
    if (error instanceof ConfigError) return error;
    throw error;
  }
}

test.each([
  ["logers:\n  a: {}", '1:1: logers: Unknown key "logers". Did you mean "loggers"?'],
  [
    "loggers:\n  a:\n    levle: info",
    '3:5: loggers.a.levle: Unknown key "levle". Did you mean "level"?',
  ],
  [
    "loggers:\n  a:\n    level: WARNN",
    '3:5: loggers.a.level: Unknown level "WARNN". Did you mean "warn"?',
  ],
  [
    "stores:\n  a:\n    type: webhok",
    '3:5: stores.a.type: Unknown store type "webhok". Did you mean "webhook"?',
  ],
  [
    "stores:\n  memroy:",
    '2:3: stores.memroy: With no "type" key, its name is its type. Unknown store type "memroy". Did you mean "memory"?',
  ],
  [
    "stores:\n  io:\n    fiel: a.log",
    '3:5: stores.io.fiel: Unknown key "fiel". Did you mean "file"?',
  ],
  [
    "stores:\n  io:\n    file: [a.log, w++]",
    '3:19: stores.io.file[1]: Unknown mode "w++". Did you mean "w+"?',
  ],
  [
    "stores: {audit: memory}\nloggers:\n  a:\n    stores:\n      - adit",
    '5:9: loggers.a.stores[0]: Unknown store "adit". Did you mean "audit"?',
  ],
  [
    "loggers: {front: {}}\ndefault: frnt",
    '2:1: default: Unknown logger "frnt". Did you mean "front"?',
  ],
  [
    "loggers:\n  back: {}\n  a: {children: [bak]}",
    '3:18: loggers.a.children[0]: Unknown logger "bak". Did you mean "back"?',
  ],
  [
    "loggers:\n  a: {children: [b]}\n  b: {children: [a]}",
    "3:18: loggers.b.children[0]: The children form a cycle: a -> b -> a.",
  ],
  [
    "stores:\n  buffering: {target: buffering}",
    '2:15: stores.buffering.target: The store "buffering" would wrap itself.',
  ],
  ["stores:\n  webhook: {}", '2:3: stores.webhook: The key "url" is missing.'],
  [
    "stores:\n  webhook:\n    uri: http://127.0.0.1\n    authenticator: {type: baerer}",
    '4:21: stores.webhook.authenticator.type: Unknown authenticator type "baerer". Did you mean "bearer"?',
  ],
  [
    "stores:\n  memory: {max_records: many}",
    "2:12: stores.memory.max_records: Expected a whole number, 1 or more.",
  ],
  [
    "stores:\n  slack:\n    url: ${HOOK}",
    "3:5: stores.slack.url: The environment variable HOOK is not set. Set it, or give a fallback: ${HOOK:-value}.",
  ],
  ["loggers:\n  a: {}\n  a: {}", '3:3: "a" is given twice.'],
  ["loggers:\n\ta: {}", "2:1: Invalid YAML: Tabs are not allowed as indentation."],
  ["loggers: *missing", "1:10: No anchor &missing comes before it."],
  ["loggers: {}\n---\nstores: {}", "2:1: Keep to one YAML document a file."],
  ["# nothing", "1:1: The configuration is empty."],
  ["logging.yml", "1:1: Expected stores and loggers. To load a file by its path, use loadConfig."],
])("%j is refused with its place", (text, message) => {
  expect(refusal(text).message).toBe(`c.yml:${message}`);
});

test.each([
  ["default:\u00a0a\nloggers:\n  a: {}", "Line 1 has a no-break space"],
  ["stores: {slack: {url: ${HOOK}}}", "put a variable in quotes"],
])("the syntax error in %j comes with advice", (text, advice) => {
  expect(refusal(text).message).toContain(advice);
});

test("all problems are listed, in the file's order", () => {
  const text = "loggers:\n  a: {level: inf}\nstores:\n  b: {type: memry}";
  expect(refusal(text).problems).toMatchObject([
    { file: "c.yml", line: 2, column: 7, path: "loggers.a.level" },
    { file: "c.yml", line: 4, column: 7, path: "stores.b.type" },
  ]);
});

test("an object's problems are placed by their path", () => {
  expect(refusal({ loggers: { a: { level: "inf" } } }).message).toBe(
    'c.yml: loggers.a.level: Unknown level "inf". Did you mean "info"?',
  );
});

test.each([
  "stores: {slack: {url: hooks.example/SECRET}}",
  'stores: {slack: {url: "http://127.0.0.1/SECRET}}',
  'stores: {slack: {url: "http://127.0.0.1", headers: {a: "SECRET\\n1"}}}',
  "stores: {datastore: {credentials: '{\"private_key\": SECRET'}}",
  'stores: {storage: {storage: "postgres://ada:SECRET@127.0.0.1/app"}}',
  'stores: {storage: {storage: {type: postgres, url: "postgres://ada:1/SECRET@127.0.0.1"}}}',
])("the error for %j quotes no secret", (text) => {
  expect(refusal(text).message).not.toContain("SECRET");
});

test("a file in a legacy code page is refused with the line", () => {
  const file = folderWith({ "c.yml": Buffer.from("loggers:\n  café: {}", "latin1") })("c.yml");
  expect(() => loadConfig(file)).toThrow("Line 2 is not valid UTF-8. Save the file as UTF-8.");
});

test("what is too long, too deep or expands without end is refused", () => {
  expect(refusal("#".repeat(2 ** 20 + 1)).message).toContain("at most 1 MB");
  expect(refusal("loggers: &a {b: *a}").message).toContain("contains itself");
  expect(refusal("[".repeat(20_000))).toBeInstanceOf(ConfigError);
  const layer = (index) => `k${index + 1}: &k${index + 1} [${`*k${index},`.repeat(9)}]`;
  const layers = Array.from({ length: 12 }, (_, index) => layer(index));
  expect(refusal(["k0: &k0 [x]", ...layers].join("\n")).message).toContain("alias count");
});

test("children, wrapped stores and dotted names may go 32 deep", () => {
  const chain = (length, link) =>
    Array.from({ length: length + 1 }, (_, at) => [
      `n${at}`,
      at < length ? link(`n${at + 1}`) : null,
    ]);
  const children = (length) => chain(length, (next) => ({ children: [next] }));
  expect(refusal({ loggers: Object.fromEntries(children(32)) })).toBeUndefined();
  for (const entries of [children(33), children(33).reverse(), children(10_000)]) {
    expect(refusal({ loggers: Object.fromEntries(entries) }).message).toContain("may go 32 deep");
  }
  const stores = Object.fromEntries(chain(5000, (target) => ({ type: "buffering", target })));
  expect(refusal({ stores }).message).toContain("may wrap 32 deep");
  expect(refusal({ loggers: { ["a.".repeat(33)]: {} } }).message).toContain("may have 32 parts");
});

test("any data is applied or refused with a ConfigError", () => {
  const word = fc.constantFrom(
    ..."type level levels stores children target tags redact storage colors format".split(" "),
    ..."memory buffering console root a info __proto__ constructor".split(" "),
  );
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(word, fc.constantFrom(null, true, -1, 5, "")),
      fc.array(tie("value"), { maxLength: 2 }),
      fc.dictionary(word, tie("value"), { maxKeys: 2 }),
    ),
  }));
  const section = fc.dictionary(word, value, { maxKeys: 2 });
  const configurations = fc.record({ stores: section, loggers: section }, { requiredKeys: [] });
  const outcomes = fc
    .sample(configurations, { seed: 3, numRuns: 600 })
    .map((configuration) => (refusal(configuration) ? "refused" : "applied"));
  expect(new Set(outcomes)).toEqual(new Set(["refused", "applied"]));
});
