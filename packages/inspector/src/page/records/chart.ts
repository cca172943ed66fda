import { element, fill, setText } from "../dom.js";
import { counted, spellBriefly, spellMoment } from "../text.js";
import { bands, barCount, type Histogram } from "./histogram.js";

const sum = (counts: readonly number[]) => counts.reduce((total, count) => total + count, 0);

/** Levels over time. A click, or arrows and Enter, narrow the records to one bar's time. */
export function createChart(zoom: (start: number, finish: number) => void) {
  let shown: Histogram = { start: 0, step: 1, bars: [] };
  /** The bar under the pointer or the keyboard's cursor, or -1. */
  let pointed = -1;
  const bars = Array.from({ length: barCount }, () =>
    element("div", "column", ...bands.map((band) => element("div", band))),
  );
  const plot = element(
    "div",
    { class: "plot", role: "slider", tabindex: "0", "aria-label": "Levels over time" },
    ...bars,
  );
  const [from, to] = [element("span", "quiet"), element("span", "quiet")];
  const legend = element("span", "legend");

  function point(index: number): void {
    const { start, step } = shown;
    pointed = index;
    bars.forEach((bar, at) => bar.classList.toggle("pointed", at === index));
    const chosen = shown.bars[index];
    const totals = chosen ?? bands.map((_, band) => sum(shown.bars.map((bar) => bar[band]!)));
    const words = bands.map((band, at) => `${counted(totals[at]!)} ${band}`);
    const time = chosen ? spellMoment(start + index * step).replace(/\.000$/, "") : "";
    fill(legend, time, ...words.map((text, at) => element("span", `swatch ${bands[at]}`, text)));
    plot.setAttribute("aria-valuenow", String(Math.max(index, 0)));
    plot.setAttribute("aria-valuetext", `${time || "In all"}: ${words.join(", ")}`);
  }

  function zoomToPointed(): void {
    const { start, step } = shown;
    if (sum(shown.bars[pointed] ?? [])) zoom(start + pointed * step, start + (pointed + 1) * step);
  }

  bars.forEach((bar, index) => {
    bar.addEventListener("pointerenter", () => point(index));
    bar.addEventListener("click", () => {
      point(index);
      zoomToPointed();
    });
  });
  for (const leaving of ["pointerleave", "blur"]) plot.addEventListener(leaving, () => point(-1));
  plot.addEventListener("keydown", ({ key }) => {
    const filled = shown.bars.flatMap((bar, index) => (sum(bar) > 0 ? [index] : []));
    const earlier = filled.findLast((index) => pointed < 0 || index < pointed);
    if (key === "ArrowLeft") point(earlier ?? pointed);
    if (key === "ArrowRight") point(filled.find((index) => index > pointed) ?? pointed);
    if (key === "Enter") zoomToPointed();
  });

  return {
    element: element("div", "chart", plot, element("div", "axis", from, legend, to)),
    show(histogram: Histogram): void {
      shown = histogram;
      const tallest = Math.max(...shown.bars.map(sum), 1);
      bars.forEach((bar, index) =>
        bands.forEach((_, band) => {
          const count = shown.bars[index]?.[band] ?? 0;
          // One error among thousands of records must still be seen.
          const height = count ? `max(2px, ${(100 * count) / tallest}%)` : "0";
          (bar.children[band] as HTMLElement).style.height = height;
        }),
      );
      const isEmpty = shown.bars.length === 0;
      setText(from, isEmpty ? "" : spellBriefly(shown.start));
      setText(to, isEmpty ? "" : spellBriefly(shown.start + barCount * shown.step));
      point(pointed);
    },
  };
}
