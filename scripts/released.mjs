// The released builds, made from the project's own history, for the tests that hold today's build to
// them and for the benchmark. Each is built on first use, and kept under node_modules/.cache.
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

const commits = [
  "465c93637c8b7c39de52aa5687fa38ea3ef49655",
  "e7f44673ef68f4cbdb3a75a89d9e4875620e0fc6",
];

/** The names of the releases, oldest first. Where a function is given none, it takes the oldest. */
export const releases = commits.map((commit) => commit.slice(0, 7));
const [oldest] = releases;

function git(parameters, settings = {}) {
  const env = { ...process.env, ...settings };
  return execFileSync(findProgram("git") ?? "git", parameters, {
    cwd: root,
    env,
    encoding: "utf8",
    stdio: "pipe",
  });
}

function findCommit(release) {
  const commit = commits[releases.indexOf(release)];
  if (!commit) throw new Error(`Name a release: ${releases.join(" or ")}.`);
  try {
    git(["cat-file", "-e", `${commit}^{commit}`]);
    return commit;
  } catch (cause) {
    throw new Error(
      `The released build is made from commit ${release}, which git cannot find in ${root}. ` +
        "In a shallow clone, run `git fetch --unshallow`. A copy without history needs a full clone instead.",
      { cause },
    );
  }
}

/** The text of one of the project's files, as it was released. */
export function readReleasedFile(path, release = oldest) {
  return git(["show", `${findCommit(release)}:${path}`]);
}

/** The paths of the project's files, as it was released. */
export function listReleasedFiles(release = oldest) {
  return git(["ls-tree", "-r", "-z", "--name-only", findCommit(release)])
    .split("\0")
    .filter(Boolean);
}

/** Writes out the released sources. They find each other, and today's dependencies. */
function checkOut(commit, workshop) {
  const checkout = join(workshop, "checkout");
  // An index of its own leaves the developer's staged changes alone.
  const settings = { GIT_INDEX_FILE: join(workshop, "index") };
  git(["read-tree", commit], settings);
  git(["checkout-index", "--all", `--prefix=${checkout}/`], settings);

  const install = (source, name) =>
    symlinkSync(source, join(checkout, "node_modules", name), "junction");
  mkdirSync(join(checkout, "node_modules/@daybook"), { recursive: true });
  for (const folder of readdirSync(join(checkout, "packages"))) {
    const source = join(checkout, "packages", folder);
    install(source, JSON.parse(readFileSync(join(source, "package.json"), "utf8")).name);
  }
  for (const name of readdirSync(join(root, "node_modules"))) {
    const isTaken = existsSync(join(checkout, "node_modules", name));
    if (!isTaken && !name.startsWith(".")) install(join(root, "node_modules", name), name);
  }
  return checkout;
}

/** Test files run side by side, so the cache appears in one step, and the first to finish wins. */
function keep(checkout, cacheFolder) {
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

/** The folder of a released package, which is built now if need be. */
export function ensureReleased(release = oldest) {
  const cacheFolder = join(root, "node_modules/.cache/daybook", release);
  if (existsSync(cacheFolder)) return cacheFolder;
  const commit = findCommit(release);
  // The build's plugins pass over sources below a node_modules folder, so it runs elsewhere.
  const workshop = mkdtempSync(join(tmpdir(), "daybook-released-"));
  try {
    const checkout = checkOut(commit, workshop);
    execFileSync(process.execPath, ["scripts/build.mjs", "--no-types"], {
      cwd: checkout,
      stdio: "pipe",
    });
    keep(checkout, cacheFolder);
  } finally {
    rmSync(workshop, { recursive: true, force: true });
  }
  return cacheFolder;
}

/** The file of a released entry point, such as `"server"` or `"cli"`, in the `"node"` or `"web"` build. */
export function releasedEntry(entry = "index", build = "node", release = oldest) {
  return join(ensureReleased(release), "dist", build, `${entry}.js`);
}

/** Imports a released entry point's Node build. */
export function importReleased(entry = "index", release = oldest) {
  return import(pathToFileURL(releasedEntry(entry, "node", release)).href);
}
