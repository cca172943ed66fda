import type { LogStorage } from "@daybook/core";
import { fileStorage } from "@daybook/storage/node";
import {
  isPostgresUrl,
  openPostgres,
  postgresUrlForm,
  sqliteOnFirstUse,
} from "@daybook/storage/opening";
import { text } from "../fields.js";
import { shaped, type Site } from "../site.js";
import type { Types } from "../typed.js";
import { writablePath } from "./paths.js";

/** None of these touches its place before a handler uses it. */
export function nodeStorageTypes(): Types<LogStorage> {
  return {
    file: shaped(
      { directory: writablePath("folder") },
      { required: ["directory"], aliases: { path: "directory" } },
      ({ directory }) => fileStorage(directory),
    ),
    sqlite: shaped(
      { file: writablePath("file") },
      { required: ["file"], aliases: { path: "file" } },
      ({ file }) => sqliteOnFirstUse(file),
    ),
    postgres: shaped(
      { url: postgresUrl },
      { required: ["url"], aliases: { uri: "url" } },
      ({ url }) => openPostgres(url).storage,
    ),
  };
}

function postgresUrl(site: Site): string | undefined {
  const given = site.parse(text());
  if (given === undefined || isPostgresUrl(given)) return given;
  return site.complain(`Expected ${postgresUrlForm}`);
}
