// A model of how Windows and macOS treat files, laid over node:fs on Linux. It is not a run on
// those systems: it holds the rules below, which come from libuv's sources and the systems' manuals.
//
// In a test:     const restore = applyFileRules("windows");
// In a child:    spawn(process.execPath, [...], { env: { ...process.env, ...fileRulesEnv("windows") } })
//
// Windows
// - A rename fails while any process has the target open.
// - A sync needs a descriptor that may write, so a folder cannot be synced.
// - A descriptor that was opened for appending cannot truncate.
// - Some characters and device names cannot be in a file's name, nor can a dot or space end it.
// Both
// - There is no /proc.
// - Two names that differ only in case are one file. The model refuses to make the second.
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { tmpdir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

export const modelledSystems = ["windows", "macos"];

/** How often each rule has refused a call in this process. */
export const refusals = { rename: 0, sync: 0, truncate: 0, name: 0, proc: 0 };

/** The variables that put a child process, and its own children, under a system's rules. */
export function fileRulesEnv(system) {
  const options = [process.env.NODE_OPTIONS, `--import=${import.meta.url}`];
  return {
    DAYBOOK_FILE_RULES: system,
    DAYBOOK_FILE_RULES_GROUP: groupFolder(),
    NODE_OPTIONS: options.filter(Boolean).join(" "),
  };
}

const real = { ...fs };
const { O_APPEND, O_CREAT, O_RDWR, O_WRONLY } = fs.constants;
const forbiddenOnWindows = /[<>:"|?*\\]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i;

const toPath = (path) => resolve(path instanceof URL ? fileURLToPath(path) : String(path));

function refuse(rule, code, syscall, path) {
  refusals[rule]++;
  const message = `${code}: refused by the model's ${rule} rule, ${syscall} '${path}'`;
  throw Object.assign(new Error(message), { code, syscall, path });
}

function orNothing(action) {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/** The model itself reads Linux's /proc, which is how it knows of descriptors. */
function flagsOf(descriptor) {
  const file = real.openSync(`/proc/self/fdinfo/${descriptor}`, "r");
  const buffer = Buffer.alloc(256);
  real.readSync(file, buffer);
  real.closeSync(file);
  return parseInt(/flags:\s*(\d+)/.exec(buffer.toString())[1], 8);
}

/** A test and its children each leave their process id here, to see what the others hold open. */
function groupFolder() {
  if (!process.env.DAYBOOK_FILE_RULES_GROUP) {
    const folder = real.mkdtempSync(join(tmpdir(), "daybook-file-rules-"));
    process.once("exit", () => real.rmSync(folder, { recursive: true, force: true }));
    process.env.DAYBOOK_FILE_RULES_GROUP = folder;
  }
  return process.env.DAYBOOK_FILE_RULES_GROUP;
}

function isOpenAnywhere(path) {
  const folder = orNothing(() => real.realpathSync(dirname(path)));
  const target = folder && join(folder, basename(path));
  return real.readdirSync(groupFolder()).some((pid) => {
    const descriptors = orNothing(() => real.readdirSync(`/proc/${pid}/fd`)) ?? [];
    return descriptors.some(
      (descriptor) =>
        orNothing(() => real.readlinkSync(`/proc/${pid}/fd/${descriptor}`)) === target,
    );
  });
}

/** For each function of node:fs, a check that throws where the system would refuse the call. */
function checksFor(system) {
  function noProc(path) {
    if (typeof path === "number") return;
    if (/^\/proc(\/|$)/.test(toPath(path))) refuse("proc", "ENOENT", "open", path);
  }

  function newName(given) {
    if (typeof given === "number" || typeof given?.fd === "number") return;
    const path = toPath(given);
    const name = basename(path);
    if (system === "windows" && forbiddenOnWindows.test(name)) {
      refuse("name", "ENOENT", "open", path);
    }
    if (real.existsSync(path)) return;
    const siblings = orNothing(() => real.readdirSync(dirname(path))) ?? [];
    if (siblings.some((other) => other !== name && other.toLowerCase() === name.toLowerCase())) {
      refuse("name", "EEXIST", "open", path);
    }
  }

  const common = {
    open(path, flags) {
      noProc(path);
      const creates = typeof flags === "number" ? flags & O_CREAT : /^[aw]/.test(flags);
      if (creates) newName(path);
    },
    access: noProc,
    lstat: noProc,
    readdir: noProc,
    readFile: noProc,
    readlink: noProc,
    stat: noProc,
    appendFile: newName,
    mkdir: newName,
    writeFile: newName,
    link: (_from, to) => newName(to),
    rename: (_from, to) => newName(to),
  };
  if (system === "macos") return common;

  function sync(descriptor) {
    const flags = orNothing(() => flagsOf(descriptor)) ?? O_RDWR;
    if (!(flags & (O_WRONLY | O_RDWR))) refuse("sync", "EPERM", "fsync", descriptor);
  }

  return {
    ...common,
    fsync: sync,
    fdatasync: sync,
    ftruncate(descriptor) {
      const flags = orNothing(() => flagsOf(descriptor)) ?? 0;
      if (flags & O_APPEND) refuse("truncate", "EPERM", "ftruncate", descriptor);
    },
    rename(_from, to) {
      newName(to);
      if (isOpenAnywhere(toPath(to))) refuse("rename", "EPERM", "rename", to);
    },
  };
}

/** Puts this process under the rules of `"windows"` or `"macos"`, and returns what undoes that. */
export function applyFileRules(system) {
  if (!modelledSystems.includes(system)) throw new TypeError(`There is no model of ${system}.`);
  real.writeFileSync(join(groupFolder(), String(process.pid)), "");
  const undoings = [];

  function wrap(owner, name, around) {
    const original = owner[name];
    if (!original) return;
    owner[name] = Object.assign((...args) => around(original, args), original);
    undoings.push(() => {
      owner[name] = original;
    });
  }

  for (const [name, check] of Object.entries(checksFor(system))) {
    wrap(fs, `${name}Sync`, (original, args) => {
      check(...args);
      return original(...args);
    });
    wrap(fs.promises, name, async (original, args) => {
      check(...args);
      return original(...args);
    });
    wrap(fs, name, (original, args) => {
      try {
        check(...args);
      } catch (error) {
        return void setImmediate(args.at(-1), error);
      }
      return original(...args);
    });
  }
  syncBuiltinESMExports();

  return () => {
    for (const undo of undoings) undo();
    syncBuiltinESMExports();
  };
}

if (process.env.DAYBOOK_FILE_RULES) applyFileRules(process.env.DAYBOOK_FILE_RULES);
