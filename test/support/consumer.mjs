// Puts the package in an empty folder the way a user does, with no network.
import { execFile } from "node:child_process";
import { cpSync, existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { root } from "../../scripts/project.mjs";
import { startRegistry } from "./registry.mjs";

/** Runs a command to its end, and gives its output. It rejects, with the output, if that fails. */
export async function execute(cwd, command, parameters, settings) {
  const quiet = { NO_COLOR: "1", FORCE_COLOR: undefined, npm_config_update_notifier: "false" };
  const env = { ...process.env, ...quiet, ...settings };
  const { stdout } = await promisify(execFile)(command, parameters, { cwd, env }).catch((error) => {
    throw new Error(error.message + error.stdout);
  });
  return stdout;
}

/** Makes `folder` a repository of the checkout's files as they are now, committed or not. */
export async function copyCheckout(folder) {
  const listing = await execute(root, "git", ["ls-files", "-z", "-co", "--exclude-standard"]);
  for (const file of listing.split("\0")) {
    if (file && existsSync(join(root, file))) cpSync(join(root, file), join(folder, file));
  }
  const settings = ["user.name=Test", "user.email=test@example.invalid", "commit.gpgsign=false"];
  const git = (...parameters) =>
    execute(folder, "git", [...settings.flatMap((setting) => ["-c", setting]), ...parameters]);
  await git("init", "--quiet");
  await git("add", "--all");
  await git("commit", "--quiet", "--no-verify", "--message", "Copy the checkout");
  return folder;
}

/** Packs the built package into `folder`, and gives the tarball's path and its list of files. */
export async function pack(folder) {
  const options = ["--json", "--ignore-scripts", "--pack-destination", folder];
  const [{ filename, files }] = JSON.parse(await execute(root, "npm", ["pack", ...options]));
  return { tarball: join(folder, filename), files: files.map(({ path }) => path) };
}

/** Runs `npm install` in an empty folder, for tarballs, git URLs and packages that the lock names. */
export async function install(folder, ...specifiers) {
  const registry = await startRegistry();
  try {
    writeFileSync(join(folder, "package.json"), '{ "private": true, "type": "module" }');
    await execute(folder, "npm", ["install", ...specifiers], registry.env);
  } finally {
    registry.close();
  }
}
