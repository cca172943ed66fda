// Keeps the table `reports` equal to the reports in every project's dict.

/** A follower meets each version that a dict goes through, so it has to read them all. */
const rowsByVersion = {
  1: (reports = []) =>
    reports.map(({ id, title, closed }) => ({ id, title, status: closed ? "closed" : "open" })),
  2: (reports = {}) => Object.entries(reports).map(([id, report]) => ({ ...report, id })),
};

const createTable = `
  CREATE TABLE IF NOT EXISTS reports (
    project text, id text, title text, status text, changed_by text, PRIMARY KEY (project, id)
  )`;

// It sets rows to what they should be, so an entry that comes twice does no harm.
const setRows = `
  WITH wanted AS (SELECT * FROM json_to_recordset($3) AS report (id text, title text, status text)),
  removed AS (DELETE FROM reports WHERE project = $1 AND id NOT IN (SELECT id FROM wanted))
  INSERT INTO reports SELECT $1, id, title, status, $2 FROM wanted
  ON CONFLICT (project, id) DO UPDATE
  SET title = excluded.title, status = excluded.status, changed_by = excluded.changed_by
  WHERE (reports.title, reports.status) IS DISTINCT FROM (excluded.title, excluded.status)`;

export async function keepTable(server, pool) {
  await pool.query(createTable);
  server.follow("reports-table", async ({ dict, entry, version, get }) => {
    if (!dict.startsWith("project/")) return;
    // This holds the dict up, with nothing lost, until a server that knows the version runs.
    if (!rowsByVersion[version]) throw new Error(`Version ${version} is unknown here.`);
    const rows = rowsByVersion[version](get("reports"));
    await pool.query(setRows, [dict, entry.user, JSON.stringify(rows)]);
  });
}
