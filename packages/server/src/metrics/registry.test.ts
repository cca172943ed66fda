import { expect, it } from "vitest";
import { Metrics } from "./registry.js";

const samplesOf = (metrics) => metrics.format().match(/^[^#\n].*/gm);

it("keeps a total for each set of labels", () => {
  const metrics = new Metrics();
  const jobs = metrics.counter("jobs_total", "Jobs done.");
  jobs.add(0, { queue: "a", status: 11 });
  jobs.add(2, { queue: "a1", status: 1 });
  jobs.add(3, { queue: "a1", status: 1 });
  expect(metrics.format()).toBe(`# HELP jobs_total Jobs done.
# TYPE jobs_total counter
jobs_total{queue="a",status="11"} 0
jobs_total{queue="a1",status="1"} 5
`);
});

it("reads a gauge at each scrape, and escapes its labels", () => {
  const metrics = new Metrics();
  const queues = [];
  metrics.gauge("queues", "Queues.", () => queues.length);
  metrics.gauge("waiting", "Jobs that wait.", () => queues.map((queue) => [{ queue }, 7]));
  expect(samplesOf(metrics)).toEqual(["queues 0"]);
  queues.push('é"} 1\nother\\');
  expect(samplesOf(metrics)).toEqual(["queues 1", 'waiting{queue="é\\"} 1\\nother\\\\"} 7']);
});

it("counts a duration in every bucket whose bound it does not pass", () => {
  const metrics = new Metrics();
  const durations = metrics.histogram("job_seconds", "Time taken.");
  for (const seconds of [0, 0.5, 0.75, 100]) durations.observe(seconds, { queue: "a" });
  expect(samplesOf(metrics).slice(-9)).toEqual([
    'job_seconds_bucket{queue="a",le="0.25"} 1',
    'job_seconds_bucket{queue="a",le="0.5"} 2',
    'job_seconds_bucket{queue="a",le="1"} 3',
    'job_seconds_bucket{queue="a",le="2.5"} 3',
    'job_seconds_bucket{queue="a",le="10"} 3',
    'job_seconds_bucket{queue="a",le="35"} 3',
    'job_seconds_bucket{queue="a",le="+Inf"} 4',
    'job_seconds_sum{queue="a"} 101.25',
    'job_seconds_count{queue="a"} 4',
  ]);
});
