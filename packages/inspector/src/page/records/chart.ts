import { changeRoute } from "../address.js";
import { button, element, fill, setText } from "../dom.js";
import { redrawing } from "../redraw.js";
import { counted, spellClock, spellDay, spellTime } from "../text.js";
import { toHistogram, type Histogram, type Span } from "./histogram.js";
import { bands, sum, Tally } from "./tally.js";
import { day, isRound, minute, roundStep, second, spellStep } from "./time-steps.js";

const pixelsPerBar = 9;
const pixelsPerLabel = 75;

function zoom({ from, to }: Span): void {
  changeRoute({ from, to, last: undefined, record: undefined });
}

/** Levels over time. A click, a drag, or arrows and Enter, narrow the records to those bars' time. */
export class Chart {
  readonly #plot = element("div", {
    class: "plot",
    role: "slider",
    tabindex: "0",
    "aria-label": "Levels over time",
  });
  readonly #peak = element("span", "peak quiet");
  readonly #axis = element("div", { class: "axis quiet", "aria-hidden": "true" });
  readonly #caption = element("span", "caption quiet");
  readonly #legend = element("span", "legend");
  readonly #strays = element("div", "strays");
  readonly #drawStrays = redrawing(this.#strays, (strays: Histogram["strays"]) =>
    strays.map(strayButton),
  );
  readonly element = element(
    "div",
    "chart",
    element("div", "chart-head", this.#caption, this.#legend),
    this.#peak,
    this.#plot,
    this.#axis,
    this.#strays,
  );
  #tally = new Tally(second);
  #wanted: Partial<Span> = {};
  #shown = toHistogram(this.#tally, {}, 1);
  /** The bar under the pointer or the keyboard's cursor, and the one where a drag began, or -1. */
  #pointed = -1;
  #pressed = -1;

  constructor(signal: AbortSignal) {
    const plot = this.#plot;
    plot.addEventListener("pointermove", (event) => this.#point(this.#barAt(event)));
    plot.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      plot.setPointerCapture(event.pointerId);
      this.#point((this.#pressed = this.#barAt(event)));
    });
    plot.addEventListener("pointerup", () => this.#pressed >= 0 && this.#zoomToPointed());
    for (const leaving of ["pointerleave", "pointercancel", "blur"]) {
      plot.addEventListener(leaving, () => this.#point((this.#pressed = -1)));
    }
    plot.addEventListener("keydown", ({ key }) => this.#onKey(key));
    const observer = new ResizeObserver(() => this.show(this.#tally, this.#wanted));
    observer.observe(plot);
    signal.addEventListener("abort", () => observer.disconnect());
  }

  show(tally: Tally, wanted: Partial<Span>): void {
    [this.#tally, this.#wanted] = [tally, wanted];
    const width = Math.max(this.#plot.clientWidth, 200);
    this.#shown = toHistogram(tally, wanted, Math.min(width / pixelsPerBar, 100));
    const { bars, strays } = this.#shown;
    const tallest = Math.max(...bars.map(sum), 0);
    fill(this.#plot, ...bars.map((counts) => drawBar(counts, tallest)));
    fill(this.#axis, ...drawLabels(this.#shown, width));
    setText(this.#peak, tallest > 0 ? counted(tallest) : "");
    this.#drawStrays(strays);
    this.#point(Math.min(this.#pointed, bars.length - 1));
  }

  /** The first of the marked bars, and the one after the last. */
  get #marked(): [number, number] {
    const ends = [this.#pointed, this.#pressed < 0 ? this.#pointed : this.#pressed];
    return [Math.min(...ends), Math.max(...ends) + 1];
  }

  #barAt({ clientX }: PointerEvent): number {
    const { left, width } = this.#plot.getBoundingClientRect();
    const { length } = this.#shown.bars;
    return Math.min(Math.max(Math.floor(((clientX - left) / width) * length), 0), length - 1);
  }

  #point(index: number): void {
    this.#pointed = index;
    const { bars, edges, step } = this.#shown;
    const [first, end] = index < 0 ? [0, bars.length] : this.#marked;
    [...this.#plot.children].forEach((bar, at) =>
      bar.classList.toggle("pointed", index >= 0 && at >= first && at < end),
    );
    const counts = index < 0 ? [...this.#tally.counts.values()] : bars.slice(first, end);
    const words = bands.map((band, at) => `${counted(sum(counts.map((one) => one[at]!)))} ${band}`);
    const time = bars.length > 0 ? spellSpan(edges[first]!, edges[end]!, step) : "";
    setText(this.#caption, time && index < 0 ? `${time} · ${spellStep(step)} a bar` : time);
    fill(this.#legend, ...words.map((text, at) => element("span", `swatch ${bands[at]}`, text)));
    this.#plot.setAttribute("aria-valuenow", String(Math.max(index, 0)));
    this.#plot.setAttribute(
      "aria-valuetext",
      `${index < 0 ? "In all" : time}: ${words.join(", ")}`,
    );
  }

  #zoomToPointed(): void {
    const { bars, edges } = this.#shown;
    const [first, end] = this.#marked;
    this.#point((this.#pressed = -1));
    if (first >= 0 && sum(bars.slice(first, end).flat()) > 0)
      zoom({ from: edges[first]!, to: edges[end]! });
  }

  #onKey(key: string): void {
    const pointed = this.#pointed;
    const filled = this.#shown.bars.flatMap((bar, index) => (sum(bar) > 0 ? [index] : []));
    const earlier = filled.findLast((index) => pointed < 0 || index < pointed);
    if (key === "ArrowLeft") this.#point(earlier ?? pointed);
    if (key === "ArrowRight") this.#point(filled.find((index) => index > pointed) ?? pointed);
    if (key === "Enter") this.#zoomToPointed();
  }
}

function drawBar(counts: readonly number[], tallest: number): HTMLElement {
  const parts = counts.map((count, band) => {
    const part = element("div", bands[band]);
    // One error among thousands of records must still be seen.
    part.style.height = count ? `max(2px, ${(100 * count) / tallest}%)` : "0";
    return part;
  });
  return element("div", "column", ...parts);
}

function drawLabels({ edges, step, bars }: Histogram, width: number): HTMLElement[] {
  const every = roundStep((step * bars.length * pixelsPerLabel) / width, step);
  return edges.flatMap((time, index) => {
    const place = (width * index) / bars.length;
    const isCut = Math.min(place, width - place) < pixelsPerLabel * 0.45;
    if (isCut || !isRound(time, every)) return [];
    const label = element(
      "span",
      {},
      isRound(time, day) ? spellDay(time) : spellClock(time).slice(0, every < minute ? 8 : 5),
    );
    label.style.left = `${(100 * index) / bars.length}%`;
    return [label];
  });
}

function spellSpan(from: number, to: number, step: number): string {
  const spell = (time: number) => (step < minute ? spellTime(time) : spellTime(time).slice(0, -3));
  return `${spell(from)} – ${spell(to).replace(`${spellDay(from)} `, "")}`;
}

function strayButton({ side, from, to, records }: Histogram["strays"][number]): HTMLElement {
  const days = [...new Set([spellDay(from), spellDay(to - 1)])].join(" to ");
  const text = `${counted(records, "record")} ${side} this chart, dated ${days}`;
  return button(text, () => zoom({ from, to }), { class: "link", "data-key": side });
}
