// Two devices at work in a new project. One is upgraded while the other has a write waiting.
import { httpSync, memoryStorage, openDict } from "daybook";
import { first, second } from "./versions.mjs";

const [url = "http://127.0.0.1:4685", project = `project/${Date.now()}`] = process.argv.slice(2);

function device(user) {
  const storage = memoryStorage();
  const authenticator = ({ headers }) => headers.set("x-user", user);
  const sync = httpSync({ url, authenticator, live: false });
  return async (release, work, { isOnline = true } = {}) => {
    const dict = await openDict(project, { ...release, storage, ...(isOnline && { sync }) });
    if (isOnline) await dict.sync();
    work(dict);
    if (isOnline) await dict.sync();
    await dict.close();
  };
}
const [field, office] = [device("field"), device("office")];

await field(first, (dict) => {
  dict.push("reports", { id: "r1", title: "Leaking valve", closed: false });
  dict.push("reports", { id: "r2", title: "Loose railing", closed: false });
  dict.push("reports", { id: "r3", title: "Filed twice", closed: false });
});
await field(first, (dict) => dict.set(["reports", 1, "closed"], true), { isOnline: false });
await office(second, (dict) => {
  dict.set(["reports", "r1", "status"], "in progress");
  dict.delete(["reports", "r3"]);
});
await field(second, (dict) => dict.set(["reports", "r4"], { title: "Dim lamp", status: "open" }));
console.log(`Wrote to ${project}.`);
