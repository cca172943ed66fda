// The released build, made from the project's own history, for the tests that hold today's build to
// it and for the benchmark. It is built on first use, and kept under node_modules/.cache.
import { execFileSync } from "node:child_process";
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { findProgram } from "./programs.mjs";
import { root } from "./project.mjs";

export const releasedCommit = "465c93637c8b7c39de52aa5687fa38ea3ef49655";

const cacheFolder = join(root, "node_modules/.cache/daybook", releasedCommit.slice(0, 7));

function git(parameters, settings = {}) {
  const env = { ...process.env, ...settings };
  return execFileSync(findProgram("git") ?? "git", parameters, {
    cwd: root,
    env,
    encoding: "utf8",
    stdio: "pipe",
  });
}

function requireHistory() {
  try {
    git(["cat-file", "-e", `${releasedCommit}^{commit}`]);
  } catch (cause) {
    throw new Error(
      `The released build is made from commit ${releasedCommit.slice(0, 7)}, which git cannot find in ${root}. ` +
        "In a shallow clone, run `git fetch --unshallow`. A copy without history needs a full clone instead.",
      { cause },
    );
  }
}

/** The text of one of the project's files, as it was released. */
export function readReleasedFile(path) {
  requireHistory();
  return git(["show", `${releasedCommit}:${path}`]);
}

/** The paths of the project's files, as it was released. */
export function listReleasedFiles() {
  requireHistory();
  return git(["ls-tree", "-r", "-z", "--name-only", releasedCommit]).split("\0").filter(Boolean);
}

/** Writes out the released sources. They find each other first, and then today's dependencies. */
function checkOut(workshop) {
  const checkout = join(workshop, "checkout");
  // An index of its own leaves the developer's staged changes alone.
  const settings = { GIT_INDEX_FILE: join(workshop, "index") };
  git(["read-tree", releasedCommit], settings);
  git(["checkout-index", "--all", `--prefix=${checkout}/`], settings);

  symlinkSync(join(root, "node_modules"), join(workshop, "node_modules"), "junction");
  mkdirSync(join(checkout, "node_modules/@daybook"), { recursive: true });
  for (const folder of readdirSync(join(checkout, "packages"))) {
    const source = join(checkout, "packages", folder);
    const { name } = JSON.parse(readFileSync(join(source, "package.json"), "utf8"));
    symlinkSync(source, join(checkout, "node_modules", name), "junction");
  }
  return checkout;
}

/** Test files run side by side, so the cache appears in one step, and the first to finish wins. */
function keep(checkout) {
  mkdirSync(dirname(cacheFolder), { recursive: true });
  const staged = mkdtempSync(`${cacheFolder}-`);
  try {
    for (const name of ["package.json", "dist"]) {
      cpSync(join(checkout, name), join(staged, name), { recursive: true });
    }
    renameSync(staged, cacheFolder);
  } catch (error) {
    rmSync(staged, { recursive: true, force: true });
    if (!existsSync(cacheFolder)) throw error;
  }
}

/** The folder of the released package, which is built now if need be. */
export function ensureReleased() {
  if (existsSync(cacheFolder)) return cacheFolder;
  requireHistory();
  // The build's plugins pass over sources below a node_modules folder, so it runs elsewhere.
  const workshop = mkdtempSync(join(tmpdir(), "daybook-released-"));
  try {
    const checkout = checkOut(workshop);
    execFileSync(process.execPath, ["scripts/build.mjs", "--no-types"], {
      cwd: checkout,
      stdio: "pipe",
    });
    keep(checkout);
  } finally {
    rmSync(workshop, { recursive: true, force: true });
  }
  return cacheFolder;
}

/** The file of a released entry point, such as `"server"` or `"cli"`, in the `"node"` or `"web"` build. */
export function releasedEntry(entry = "index", build = "node") {
  return join(ensureReleased(), "dist", build, `${entry}.js`);
}

/** Imports a released entry point's Node build. */
export function importReleased(entry = "index") {
  return import(pathToFileURL(releasedEntry(entry)).href);
}
