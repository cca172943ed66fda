/** All that a storage holds, by log, but for the ledger that `daybook copy` keeps in its target. */
export async function contentsOf(storage) {
  const contents = {};
  for (const name of await storage.list()) {
    if (name === "daybook:copied:1") continue;
    const log = storage.open(name);
    const { id, start, end } = await log.read(0, 0);
    let lines = [];
    while (start + lines.length < end)
      lines = lines.concat((await log.read(start + lines.length)).lines);
    const [base, latest] = [await log.readCheckpoint("base"), await log.readCheckpoint("latest")];
    contents[name] = { id, start, end, lines, base, latest };
    await log.close();
  }
  return contents;
}
