/** A server's samples, each under its name and labels as they are written. */
export async function readMetrics(url, init) {
  const text = await (await fetch(`${url}/metrics`, init)).text();
  const samples = [...text.matchAll(/^(daybook_.*) (\S+)$/gm)];
  return Object.fromEntries(samples.map(([, series, value]) => [series, Number(value)]));
}
