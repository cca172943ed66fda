import { join } from "node:path";

/** Loads better-sqlite3, and gives a function that opens a table of keys, as durable as a dict. */
export async function sqliteOpener(keepsHistory) {
  const { default: Database } = await import("better-sqlite3");
  // The native library loads with the first database, which is no part of the work.
  new Database(":memory:").close();
  return (folder) => {
    const database = new Database(join(folder, "bench.db"));
    database.pragma("journal_mode = WAL");
    database.pragma("synchronous = FULL");
    database.exec(`
      CREATE TABLE IF NOT EXISTS dict (key TEXT PRIMARY KEY, value TEXT);
      CREATE TABLE IF NOT EXISTS history (time INTEGER, writer TEXT, key TEXT, value TEXT);
    `);
    const upsert = database.prepare(
      "INSERT INTO dict VALUES (?, ?) ON CONFLICT (key) DO UPDATE SET value = excluded.value",
    );
    const record = database.prepare("INSERT INTO history VALUES (?, 'writer', ?, ?)");
    return {
      database,
      set(key, value) {
        const text = JSON.stringify(value);
        upsert.run(key, text);
        if (keepsHistory) record.run(Date.now(), key, text);
      },
      read() {
        const state = {};
        const rows = database.prepare("SELECT key, value FROM dict").raw().all();
        for (const [key, value] of rows) state[key] = JSON.parse(value);
        return state;
      },
    };
  };
}
