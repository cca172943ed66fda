import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { findProgram } from "../../scripts/programs.mjs";
import { freePort } from "./http.mjs";
import { startProcess } from "./processes.mjs";
import { scratchFolder } from "./scratch.mjs";

const properties = {
  facility: "syslogfacility-text",
  severity: "syslogseverity-text",
  tag: "app-name",
  pid: "procid",
  hostname: "hostname",
  version: "protocol-version",
  input: "inputname",
  text: "msg",
};

function describeDaemon({ folder, socket, port, output }) {
  const fields = Object.entries(properties).map(
    ([name, property]) => `property(outname="${name}" name="${property}" format="jsonf")`,
  );
  // The system's socket is neither opened nor, for the daemon's own messages, written to.
  return `
    global(workDirectory="${folder}" processInternalMessages="on" maxMessageSize="64k")
    global(parser.escapeControlCharactersOnReceive="off")
    module(load="imuxsock" SysSock.Use="off")
    module(load="imudp")
    module(load="imtcp")
    input(type="imuxsock" socket="${socket}")
    input(type="imudp" address="127.0.0.1" port="${port}")
    input(type="imtcp" address="127.0.0.1" port="${port}")
    template(name="json" type="list" option.jsonf="on") {
      ${fields.join("\n")}
      property(outname="time" name="timereported" dateFormat="rfc3339" format="jsonf")
    }
    action(type="omfile" file="${output}" template="json")`;
}

/** An rsyslog with its own socket, loopback port (UDP and TCP) and output. It is not started. */
export async function prepareRsyslog() {
  const folder = scratchFolder();
  const [socket, output, settings, pidFile] = ["socket", "out", "conf", "pid"].map((name) =>
    join(folder, name),
  );
  const port = await freePort();
  writeFileSync(settings, describeDaemon({ folder, socket, port, output }));

  const everything = () =>
    (existsSync(output) ? readFileSync(output, "utf8").split("\n").slice(0, -1) : []).map((line) =>
      JSON.parse(line),
    );
  const messages = () => everything().filter(({ input }) => input !== "rsyslogd");
  const starts = () => everything().filter(({ text }) => text.endsWith("] start")).length;

  return {
    socket,
    port,
    /** Resolves, once it listens, with the process. */
    async start() {
      const before = starts();
      const daemon = startProcess(findProgram("rsyslog"), ["-n", "-f", settings, "-i", pidFile]);
      await expect.poll(starts).toBeGreaterThan(before);
      return daemon;
    },
    /** Resolves with all its messages once there are at least this many. */
    async received(count) {
      await expect.poll(() => messages().length).toBeGreaterThanOrEqual(count);
      return messages();
    },
  };
}
