// One step of one contender, alone in this process.
import { writeFileSync } from "node:fs";

const { url, name, contender, step, folder, resultFile, cpu } = JSON.parse(process.argv[2]);
const benchCase = (await import(url)).cases.find((each) => each.name === name);
const definition = benchCase.contenders[contender];
const unitsPerMillisecond = { s: 1e-3, ms: 1, µs: 1e3, ns: 1e6 };

function now() {
  if (!cpu) return performance.now();
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

let elapsed;
async function time(work) {
  const start = now();
  const result = await work();
  elapsed = (elapsed ?? 0) + now() - start;
  return result;
}

const returned = await (definition[step] ?? definition)({ folder, time });
if (step === "run") {
  const timed = (elapsed * unitsPerMillisecond[benchCase.unit ?? "ms"]) / (benchCase.per ?? 1);
  const figure = typeof returned === "number" ? returned : timed;
  if (!Number.isFinite(figure))
    throw new Error("A contender must call time() or return its figure.");
  writeFileSync(resultFile, JSON.stringify(figure));
}
// Some peers leave timers running.
process.exit(0);
