import * as daybook from "daybook";
import { faults } from "./cart.js";

const query = new URLSearchParams(location.search);
daybook.configure({ level: "info", handlers: [daybook.collectorHandler({ url: "/" })] });
daybook.setTags({ release: query.get("release") });
daybook.captureErrors();
daybook.captureBreadcrumbs();
daybook.getLogger("shop").info(`opened order ${query.get("order")}`);

for (const [name, meet] of Object.entries(faults)) {
  const button = document.createElement("button");
  button.id = name;
  button.textContent = name;
  button.addEventListener("click", () => meet(query.get("order")));
  document.body.append(button);
}
