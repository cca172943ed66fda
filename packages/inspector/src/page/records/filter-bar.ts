import { levels } from "@daybook/core";
import { button, element, searchBox, setText } from "../dom.js";
import { spellClock, spellMoment } from "../text.js";
import { compileRecordFilter } from "./filter.js";

export function createFilterBar(onChange: () => void) {
  let span: { start: number; finish: number } | undefined;
  const level = element(
    "select",
    { "aria-label": "Lowest level" },
    ...Object.entries(levels).map(([name, number]) =>
      element("option", { value: String(number) }, number ? `${name} and up` : "All levels"),
    ),
  );
  level.addEventListener("change", onChange);
  const search = searchBox("Filter records", onChange, "Filter: words, key=value, -unwanted");
  const chip = button(
    "",
    () => {
      setSpan(undefined);
      search.focus();
    },
    { class: "chip", title: "Show every time", hidden: "" },
  );

  function setSpan(wanted: typeof span): void {
    span = wanted;
    chip.hidden = !span;
    if (span) {
      const { start, finish } = span;
      const isLong = finish - start >= 86_400_000;
      const spell = (time: number) =>
        isLong ? spellMoment(time).slice(0, 10) : spellClock(time) + fraction(time);
      setText(chip, `${spell(start)} – ${spell(finish)} ×`);
    }
    onChange();
  }

  return {
    elements: [search, level, chip],
    compile: () => compileRecordFilter({ level: Number(level.value), text: search.value, ...span }),
    zoom: (start: number, finish: number) => setSpan({ start, finish }),
    focus: () => search.select(),
    addTerm: (term: string): void => {
      if (` ${search.value} `.includes(` ${term} `)) return;
      search.value = `${search.value} ${term}`.trim();
      onChange();
    },
  };
}

function fraction(time: number): string {
  return time % 1000 ? spellMoment(time).slice(-4) : "";
}
