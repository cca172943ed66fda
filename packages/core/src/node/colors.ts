import type { Formatter } from "../formats/formatter.js";
import type { Color, ConsoleHandlerOptions } from "../handlers/console-options.js";
import { nameLevel } from "../records/levels.js";

const colorCodes: Record<Color, number> = {
  none: 0,
  black: 30,
  red: 31,
  green: 32,
  yellow: 33,
  blue: 34,
  magenta: 35,
  cyan: 36,
  white: 37,
  gray: 90,
};

/** The same formatter, with each line in its level's colour. A map is laid over the default ones. */
export function paint(formatter: Formatter, colors: ConsoleHandlerOptions["colors"]): Formatter {
  const codes = new Map<string, number>();
  for (const [level, color] of Object.entries(typeof colors === "object" ? colors : {})) {
    codes.set(nameLevel(level), colorCodes[color]);
    // An added level may bear an alias's name.
    codes.set(level.toLowerCase(), colorCodes[color]);
  }
  const painted: Formatter = (record) => {
    const code = codes.get(record.level) ?? colorCodes[defaultColor(record.levelnum)];
    return code ? `\x1b[${code}m${formatter(record)}\x1b[39m` : formatter(record);
  };
  return Object.assign(painted, { needsStack: formatter.needsStack });
}

function defaultColor(levelnum: number): Color {
  if (levelnum >= 60) return "magenta";
  if (levelnum >= 50) return "red";
  if (levelnum >= 40) return "yellow";
  if (levelnum >= 30) return "cyan";
  return levelnum >= 20 ? "green" : "gray";
}
