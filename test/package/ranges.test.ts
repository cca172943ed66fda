// The lowest version that each range allows is one that the suites run on.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { root } from "../../scripts/project.mjs";

const read = (path) => readFileSync(join(root, path), "utf8");
const manifestOf = (folder) => JSON.parse(read(`${folder}/package.json`));
const { dependencies, peerDependencies } = manifestOf(".");

function lowestOf(range) {
  const [, major, minor = 0, patch = 0] = /^(?:\^|>=)(\d+)(?:\.(\d+)\.(\d+))?$/.exec(range);
  return `${major}.${minor}.${patch}`;
}

test.each(Object.entries(dependencies))("%s is installed at the lowest of %s", (name, range) => {
  expect(manifestOf(`node_modules/${name}`).version).toBe(lowestOf(range));
});

test.each(Object.entries(peerDependencies))("%s is tested at the lowest of %s", (name, range) => {
  // It compiles for minutes, so its suite runs only in the long form of the runtime matrix.
  const folder = name === "better-sqlite3" ? "test/runtimes/better-sqlite3" : "test/lowest";
  expect(manifestOf(folder).dependencies[name]).toBe(lowestOf(range));
});

test("each dependency is imported by the package, or is a peer of one that is", () => {
  const files = readdirSync(join(root, "dist"), { recursive: true });
  const code = files.filter((file) => /\.c?js$/.test(file)).map((file) => read(`dist/${file}`));
  const isImported = (name) => {
    const statement = new RegExp(`(from |import\\(|require\\(|url\\)\\()["']${name}["'/]`);
    return code.some((text) => statement.test(text));
  };
  const imported = Object.keys(dependencies).filter(isImported);
  const peers = imported.flatMap((name) =>
    Object.keys(manifestOf(`node_modules/${name}`).peerDependencies ?? {}),
  );
  const needed = [...imported, ...peers];
  expect(Object.keys(dependencies).filter((name) => !needed.includes(name))).toEqual([]);
});
