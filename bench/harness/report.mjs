// Results as text, and whether they meet their targets.
import { availableParallelism, cpus, totalmem } from "node:os";

export function describeMachine() {
  const memory = Math.round(totalmem() / 2 ** 30);
  const processor = `${availableParallelism()} cores of ${cpus()[0]?.model.trim()}`;
  return `Node ${process.versions.node} on ${process.platform} ${process.arch}, ${processor}, ${memory} GB of memory.`;
}

export function formatFigure(figure, unit) {
  const digits =
    Math.abs(figure) >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 };
  return `${figure.toLocaleString("en-US", digits)} ${unit}`;
}

/** Each target whose contenders ran, with what was measured and whether that meets it. */
function judge({ contenders, targets, unit, higherIsBetter }) {
  const mediansOf = (names) =>
    contenders.filter(({ name }) => [names].flat().includes(name)).map(({ median }) => median);
  return targets.flatMap(({ of = "daybook", against, times, within, atMost, atLeast }) => {
    const [ours] = mediansOf(of);
    if (ours === undefined) return [];
    const measured = formatFigure(ours, unit);
    if (atMost !== undefined)
      return { wanted: `at most ${formatFigure(atMost, unit)}`, measured, met: ours <= atMost };
    if (atLeast !== undefined)
      return { wanted: `at least ${formatFigure(atLeast, unit)}`, measured, met: ours >= atLeast };

    const peers = mediansOf(against);
    if (peers.length === 0) return [];
    const theirs = higherIsBetter ? Math.max(...peers) : Math.min(...peers);
    const peer = contenders.find(
      ({ name, median }) => median === theirs && [against].flat().includes(name),
    ).name;
    if (within !== undefined) {
      const gap = higherIsBetter ? theirs - ours : ours - theirs;
      const side = gap > 0 ? "behind" : "ahead";
      return {
        wanted: `within ${formatFigure(within, unit)} of ${peer}`,
        measured: `${formatFigure(Math.abs(gap), unit)} ${side}`,
        met: gap <= within,
      };
    }
    const ratio = higherIsBetter ? ours / theirs : theirs / ours;
    return {
      wanted: `${+times.toFixed(2)}× the speed of ${peer}`,
      measured: `${ratio.toFixed(2)}×`,
      met: ratio >= times,
    };
  });
}

const describeVerdict = ({ wanted, measured, met }) =>
  `${wanted}: ${met ? "met" : "MISSED"} (${measured})`;

export function toText(result) {
  const { title, unit, contenders } = result;
  const width = Math.max(...contenders.map(({ name }) => name.length));
  const rows = contenders.map(({ name, median, lowest, highest }) => {
    const range = `${formatFigure(lowest, unit)} to ${formatFigure(highest, unit)}`;
    return `  ${name.padEnd(width)}  ${formatFigure(median, unit).padStart(12)}   (${range})`;
  });
  return [
    title,
    ...rows,
    ...judge(result).map((verdict) => `  Target ${describeVerdict(verdict)}`),
  ].join("\n");
}

export function toMarkdown(results) {
  const rows = results.map((result) => {
    const [first, ...others] = result.contenders;
    const named = ({ name, median }) => `${name} ${formatFigure(median, result.unit)}`;
    const ours = first.name === "daybook" ? formatFigure(first.median, result.unit) : named(first);
    return [
      result.name,
      ours,
      others.map(named).join("<br>"),
      judge(result).map(describeVerdict).join("<br>"),
    ];
  });
  const table = [
    ["Work", "Daybook", "Compared with", "Target"],
    ["---", "--:", "---", "---"],
    ...rows,
  ];
  return table.map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}
