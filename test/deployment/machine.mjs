// Follows docs/deployment.md in a scratch folder. All settings and commands come from the page,
// with only its paths and ports replaced.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { request } from "node:https";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { buffer } from "node:stream/consumers";
import { parseEnv } from "node:util";
import { vi } from "vitest";
import { findProgram } from "../../scripts/programs.mjs";
import { root } from "../../scripts/project.mjs";
import { makeCertificate } from "../support/certificate.mjs";
import { execute } from "../support/consumer.mjs";
import { freePort } from "../support/ports.mjs";
import { password, query, startPostgres } from "../support/postgres.mjs";
import { startProcess } from "../support/processes.mjs";
import { readSamples } from "../support/samples.mjs";

/** The page's one sample that has this text. */
export function sampleWith(text) {
  const found = readSamples("docs/deployment.md").filter(({ code }) => code.includes(text));
  if (found.length !== 1) throw new Error(`${found.length} samples have "${text}".`);
  return found[0].code;
}

/** The page's files, role and database. `onEnd` collects the clean-ups, to be run last to first. */
export async function prepareMachine(onEnd) {
  const folder = mkdtempSync(join(tmpdir(), "daybook-"));
  onEnd(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  const postgres = await startPostgres({ onEnd });
  // As on Debian the superuser is postgres, and the role daybook is for the page to create.
  await query(postgres.url, `CREATE ROLE postgres SUPERUSER LOGIN PASSWORD '${password}'`);
  await query(postgres.url.replace("daybook", "postgres"), "ALTER ROLE daybook RENAME TO first");
  const localize = (text) =>
    text
      .replace(/\/(etc|opt|var)\//g, `${folder}$&`)
      .replaceAll("127.0.0.1:5432", `127.0.0.1:${postgres.port}`);
  const [home, certificates] = ["/opt/daybook", "/etc/ssl/daybook"].map(localize);
  const command = join(home, "node_modules/.bin/daybook");
  for (const path of [dirname(command), certificates]) mkdirSync(path, { recursive: true });
  symlinkSync(join(root, "dist/node/cli.js"), command);
  writeFileSync(join(home, "server.mjs"), sampleWith("export default"));
  const { cert } = makeCertificate(certificates);

  /** Runs commands in a shell that has read the secrets. The test does systemctl's work itself. */
  function run(commands) {
    const prelude = `systemctl() { :; }
      runuser() { shift 3; PGUSER=postgres PGPASSWORD=${password} "$@"; }
      [ ! -e /etc/daybook.env ] || . /etc/daybook.env`;
    return execute(folder, "bash", ["-ec", localize(`${prelude}\n${commands}`)], {
      PATH: `${dirname(findProgram("postgres"))}:${process.env.PATH}`,
      PGHOST: "127.0.0.1",
      PGPORT: String(postgres.port),
    });
  }

  /** Starts a server as systemd would from the unit. */
  async function startService({ port = 0, flags = [] } = {}) {
    const unit = localize(sampleWith("[Service]")).replaceAll("%i", port);
    const setting = (name) => new RegExp(`^${name}=(.*)`, "m").exec(unit)[1];
    const [program, ...parameters] = setting("ExecStart").split(" ");
    const service = startProcess(program, [...parameters, ...flags], {
      cwd: setting("WorkingDirectory"),
      env: { DAYBOOK_TOKEN: undefined, ...readEnvironment(setting("EnvironmentFile")) },
      onEnd,
    });
    const [url, bound] = await service.printed(/http:\/\/[\d.]+:(\d+)(?=\D)/);
    return { ...service, url, port: bound };
  }

  /** Starts nginx before the services, and gives its base URL. */
  async function startProxy(...services) {
    const port = await freePort();
    const site = localize(sampleWith("upstream"))
      .replace(
        "server 127.0.0.1:7070;",
        services.map((each) => `server 127.0.0.1:${each.port};`).join(""),
      )
      .replace("listen 443", `listen 127.0.0.1:${port}`);
    const buffers = ["client_body", "proxy", "fastcgi", "scgi", "uwsgi"].map(
      (name) => `${name}_temp_path ${name};`,
    );
    const prefix = mkdtempSync(join(folder, "nginx-"));
    writeFileSync(
      join(prefix, "nginx.conf"),
      `daemon off; master_process off; pid nginx.pid; error_log stderr;
      ${sampleWith("worker_connections")}
      http { access_log off; ${buffers.join(" ")} ${site} }`,
    );
    const parameters = ["-p", prefix, "-c", "nginx.conf"];
    const { ended } = startProcess(findProgram("nginx"), parameters, { onEnd });
    const url = `https://127.0.0.1:${port}/daybook`;
    await Promise.race([
      vi.waitFor(() => fetchOverTls(`${url}/health`), 60_000),
      ended.then(({ stderr }) => Promise.reject(new Error(`nginx ended:\n${stderr}`))),
    ]);
    return url;
  }

  /** A `fetch` that trusts the certificate, and may send from another address of loopback. */
  async function fetchOverTls(url, { body, headers, ...init } = {}) {
    const options = { ...init, headers: Object.fromEntries(new Headers(headers)), ca: cert };
    const reply = await new Promise((resolve, reject) => {
      request(url, options, resolve).on("error", reject).end(body);
    });
    return new Response(await buffer(reply), { status: reply.statusCode, headers: reply.headers });
  }

  await run(sampleWith("openssl rand"));
  await run(sampleWith("CREATE ROLE"));
  const secrets = readEnvironment(localize("/etc/daybook.env"));
  return { secrets, localize, run, startService, startProxy, fetch: fetchOverTls };
}

const readEnvironment = (file) => parseEnv(readFileSync(file, "utf8"));
