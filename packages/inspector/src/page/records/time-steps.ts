// Round lengths of time, and where they begin by the viewer's clock.
export const [second, minute, hour, day] = [1000, 60_000, 3_600_000, 86_400_000];

const roundSteps = [
  ...[second, minute].flatMap((unit) => [1, 2, 5, 10, 15, 30].map((count) => count * unit)),
  ...[1, 2, 3, 6, 12].map((count) => count * hour),
];

/** The shortest round length that is at least `least`, and a multiple of `unit`. */
export function roundStep(least: number, unit: number): number {
  const days = Math.max(unit, day);
  const step = roundSteps.find((round) => round >= least && round % unit === 0);
  return step ?? Math.ceil(least / days) * days;
}

const offsetAt = (time: number) => (new Date(time).getTimezoneOffset() || 0) * minute;

/** Whether the viewer's clock shows a multiple of `step` at that time. */
export function isRound(time: number, step: number): boolean {
  return (time - offsetAt(time)) % step === 0;
}

/** The edges of the steps that cover a span. A day starts at midnight, also when clocks change. */
export function edgesOf(from: number, to: number, step: number): number[] {
  const offset = offsetAt(from);
  const timeOf = (clock: number) =>
    clock + (step > hour ? offsetAt(clock + offsetAt(clock)) : offset);
  let clock = Math.floor((from - offset) / step) * step;
  const edges = [Math.min(timeOf(clock), from)];
  while (edges.at(-1)! < to) edges.push(timeOf((clock += step)));
  return edges;
}

export function spellStep(step: number): string {
  const units = [
    ["d", day],
    ["h", hour],
    ["min", minute],
    ["s", second],
  ] as const;
  const [name, length] = units.find(([, unit]) => step % unit === 0) ?? ["ms", 1];
  return `${step / length} ${name}`;
}
