import type { Command } from "commander";
import { notEmpty } from "../../arguments.js";
import type { UploadOptions } from "./options.js";

const examples = `
The server's token is read from DAYBOOK_TOKEN.

Examples:
  daybook maps upload dist --url https://logs.example.com --app shop --release 2.4.1
  daybook maps upload public/js --prefix js --url http://localhost:7070 --app shop --release 2.4.1`;

export function addMapsCommand(program: Command): void {
  program
    .command("maps")
    .description("send source maps to a server")
    .command("upload")
    .summary("send a build's source maps to a server")
    .description(
      "Send the source maps of a build's .js, .mjs and .cjs files to a server, which applies " +
        "them to the errors of that app and release.",
    )
    .argument("<folder>", "the build's folder, such as dist", notEmpty)
    .requiredOption("--url <url>", "the server's address")
    .option("--app <name>", "the records' app tag; leave it out if they have none", notEmpty)
    .requiredOption("--release <name>", "the records' release tag", notEmpty)
    .option("--prefix <path>", "the path below which the folder is served", notEmpty)
    .option("--json", "print the result as JSON")
    .addHelpText("after", examples)
    .action(async (folder: string, options: UploadOptions) => {
      await (await import("./upload.js")).runUpload(folder, options);
    });
}
