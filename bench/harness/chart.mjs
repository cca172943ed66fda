// A panel of bars for each case that compares contenders, each on its own scale.
import { formatFigure } from "./report.mjs";

const panelWidth = 640;
const labelWidth = 205;
const barWidth = 320;
const rowHeight = 19;
const margin = 16;

const style = `
  text { font: 12px system-ui, sans-serif; fill: #1f2328 }
  .title { font-weight: 600 }
  .page { fill: #fff }
  .ours { fill: #0969da }
  .peer { fill: #afb8c1 }
  @media (prefers-color-scheme: dark) {
    text { fill: #e6edf3 }
    .page { fill: #0d1117 }
    .ours { fill: #4493f8 }
    .peer { fill: #545d68 }
  }`;

const escapeXml = (text) => text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);

function drawPanel({ title, unit, contenders, higherIsBetter }, left, top) {
  const longest = Math.max(...contenders.map(({ median }) => median));
  const heading = higherIsBetter ? `${title} (longer is better)` : title;
  const rows = contenders.map(({ name, median }, index) => {
    const y = top + (index + 1) * rowHeight;
    const width = Math.max(1, Math.round((median / longest) * barWidth));
    const kind = name.startsWith("daybook") ? "ours" : "peer";
    return (
      `<text x="${left + labelWidth - 8}" y="${y}" text-anchor="end">${escapeXml(name)}</text>` +
      `<rect class="${kind}" x="${left + labelWidth}" y="${y - 11}" width="${width}" height="14" rx="2"/>` +
      `<text x="${left + labelWidth + width + 6}" y="${y}">${escapeXml(formatFigure(median, unit))}</text>`
    );
  });
  return [`<text class="title" x="${left}" y="${top}">${escapeXml(heading)}</text>`, ...rows];
}

export function drawChart(results) {
  const compared = results.filter(
    ({ contenders, chart }) => contenders.length > 1 && chart !== false,
  );
  const shapes = [];
  let top = margin + 2.5 * rowHeight;
  for (let index = 0; index < compared.length; index += 2) {
    const pair = compared.slice(index, index + 2);
    shapes.push(
      ...pair.flatMap((result, column) => drawPanel(result, margin + column * panelWidth, top)),
    );
    top += (Math.max(...pair.map(({ contenders }) => contenders.length)) + 2) * rowHeight;
  }
  const width = 2 * (panelWidth + margin);
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${top}" width="${width}" role="img">
<title>Daybook beside its peers</title>
<style>${style}
</style>
<rect class="page" width="100%" height="100%"/>
<text x="${margin}" y="${margin + 10}">Medians. Shorter is better, and each panel has its own scale.</text>
${shapes.join("\n")}
</svg>
`;
}
