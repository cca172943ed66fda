// Logging as a service does it: varied records, to a pipe or a file, and the cost of starting.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { importDaybook } from "../../harness/daybook.mjs";
import { checkOutput, prepareWork, recordCount } from "./varied-work.mjs";

const program = fileURLToPath(new URL("to-standard-output.mjs", import.meta.url));

/** A real pipe with a quick reader, as under a container runtime. */
function toPipe(setting) {
  return ({ folder }) => {
    const file = join(folder, "bench.log");
    const resultFile = join(folder, "milliseconds");
    const given = [file, process.execPath, program, JSON.stringify(setting), resultFile];
    execFileSync("sh", ["-c", '"$@" | cat > "$0"', ...given], { stdio: "inherit" });
    checkOutput(readFileSync(file, "utf8"), setting);
    return (1000 * Number(readFileSync(resultFile, "utf8"))) / recordCount;
  };
}

function toFile(setting) {
  return async ({ folder, time }) => {
    const file = join(folder, "bench.log");
    await time(await prepareWork({ ...setting, file }));
    checkOutput(readFileSync(file, "utf8"), setting);
  };
}

function casesFor(guarded) {
  const detail = guarded ? ", with redaction and a request context" : "";
  const perRecord = { unit: "µs", per: recordCount };
  const pino = (to, mode) => to({ pino: true, mode, guarded });
  const batchingPinos = (to) => ({
    "pino async": pino(to, "async"),
    "pino sync": pino(to, "sync"),
  });
  const against = ["pino async", "pino sync"];
  return [
    {
      ...perRecord,
      name: `Varied JSON to piped standard output${detail}`,
      targets: [{ against: "pino", times: 1 }],
      contenders: { daybook: toPipe({ guarded }), pino: pino(toPipe) },
    },
    {
      ...perRecord,
      name: `Varied JSON to piped standard output, buffered${detail}`,
      targets: [{ against, times: 2.5 }],
      contenders: { daybook: toPipe({ buffered: true, guarded }), ...batchingPinos(toPipe) },
    },
    {
      ...perRecord,
      name: `Varied JSON to a file${detail}`,
      targets: [
        { against: "pino", times: 3 },
        { against, times: 3 },
      ],
      contenders: { daybook: toFile({ guarded }), pino: pino(toFile), ...batchingPinos(toFile) },
    },
  ];
}

export const serviceCases = [
  ...casesFor(false),
  ...casesFor(true),
  {
    name: "Importing the logger",
    rounds: 15,
    targets: [{ against: "pino", times: 1 }],
    contenders: {
      async daybook({ time }) {
        await time(() => Promise.all([importDaybook(), importDaybook("node")]));
      },
      async pino({ time }) {
        await time(() => import("pino"));
      },
    },
  },
];
