// A server's metrics, in Prometheus's text format. Its own client library needs Node.

/** Their values must come from a small set: never a dict's name, or a user's. */
export type Labels = Readonly<Record<string, string | number>>;

export interface Counter {
  /** Adding 0 makes a series show before its first event, which a rate would otherwise miss. */
  readonly add: (amount: number, labels?: Labels) => void;
}

export interface Histogram {
  readonly observe: (seconds: number, labels?: Labels) => void;
}

/** Called at each scrape, so it must answer from memory. */
export type GaugeReader = () => number | Iterable<readonly [Labels, number]>;

export const metricsType = "text/plain; version=0.0.4; charset=utf-8";

/** The buckets' upper bounds in seconds, from a commit on a fast disk to a whole long poll. */
const bounds = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 35, Infinity];

export class Metrics {
  readonly #families: { readonly head: string; readonly samples: () => string[] }[] = [];

  counter(name: string, help: string): Counter {
    const series = new SeriesByLabels(() => ({ total: 0 }));
    this.#register(name, help, "counter", () =>
      series.all().map(({ labels, total }) => formatSample(name, labels, total)),
    );
    return { add: (amount, labels) => void (series.get(labels).total += amount) };
  }

  gauge(name: string, help: string, read: GaugeReader): void {
    this.#register(name, help, "gauge", () => {
      const reading = read();
      if (typeof reading === "number") return [formatSample(name, {}, reading)];
      return Array.from(reading, ([labels, value]) => formatSample(name, labels, value));
    });
  }

  histogram(name: string, help: string): Histogram {
    const series = new SeriesByLabels(() => ({ sum: 0, counts: bounds.map(() => 0) }));
    this.#register(name, help, "histogram", () =>
      series.all().flatMap(({ labels, sum, counts }) => {
        let count = 0;
        const buckets = bounds.map((bound, index) => {
          count += counts[index]!;
          const le = bound === Infinity ? "+Inf" : bound;
          return formatSample(`${name}_bucket`, { ...labels, le }, count);
        });
        return [
          ...buckets,
          formatSample(`${name}_sum`, labels, sum),
          formatSample(`${name}_count`, labels, count),
        ];
      }),
    );
    return {
      observe(seconds, labels) {
        const observed = series.get(labels);
        observed.sum += seconds;
        observed.counts[bounds.findIndex((bound) => seconds <= bound)]!++;
      },
    };
  }

  format(): string {
    return this.#families.map(({ head, samples }) => head + samples().join("")).join("");
  }

  #register(name: string, help: string, type: string, samples: () => string[]): void {
    this.#families.push({ head: `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n`, samples });
  }
}

/** One metric's series. Its callers give the same labels each time, in the same order. */
class SeriesByLabels<Series> {
  readonly #series = new Map<string, Series & { readonly labels: Labels }>();
  readonly #create: () => Series;

  constructor(create: () => Series) {
    this.#create = create;
  }

  get(labels: Labels = {}): Series {
    const key = Object.values(labels).join("\0");
    let series = this.#series.get(key);
    if (!series) this.#series.set(key, (series = { ...this.#create(), labels }));
    return series;
  }

  all() {
    return [...this.#series.values()];
  }
}

function formatSample(name: string, labels: Labels, value: number): string {
  const pairs = Object.entries(labels).map(([label, text]) => {
    const escaped = String(text).replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n");
    return `${label}="${escaped}"`;
  });
  return `${name}${pairs.length > 0 ? `{${pairs.join()}}` : ""} ${value}\n`;
}
