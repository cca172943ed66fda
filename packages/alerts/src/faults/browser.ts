import { truncate } from "@daybook/core";

/** Browsers name their ancestors too, so the most particular come first. */
const browsers: readonly (readonly [name: string, pattern: RegExp])[] = [
  ["Edge", /Edg\w{0,3}\/(\d+)/],
  ["Opera", /OPR\/(\d+)/],
  ["Samsung Internet", /SamsungBrowser\/(\d+)/],
  ["Firefox", /(?:Firefox|FxiOS)\/(\d+)/],
  ["Chrome", /(?:Chrome|CriOS)\/(\d+)/],
  ["Safari", /Version\/(\d+).* Safari\//],
];

const systems: readonly (readonly [name: string, pattern: RegExp])[] = [
  ["iOS", /iPhone|iPad/],
  ["Android", /Android/],
  ["Windows", /Windows/],
  ["macOS", /Macintosh/],
  ["ChromeOS", /CrOS/],
  ["Linux", /Linux/],
];

/** Such as `Firefox 140 on Android`. An unknown user agent stands for itself. */
export function describeBrowser(userAgent: string): string {
  const system = systems.find(([, pattern]) => pattern.test(userAgent))?.[0];
  for (const [name, pattern] of browsers) {
    const version = pattern.exec(userAgent)?.[1]?.slice(0, 4);
    if (version) return system ? `${name} ${version} on ${system}` : `${name} ${version}`;
  }
  return truncate(userAgent, 80);
}

/** Which engine wrote a stack. Firefox and WebKit write alike, but for Firefox's last line break. */
export function engineOf(stack: string, userAgent: string): string {
  if (/^ +at /m.test(stack)) return "v8";
  const isFirefox = userAgent ? userAgent.includes("Firefox/") : stack.endsWith("\n");
  return isFirefox ? "gecko" : "webkit";
}
