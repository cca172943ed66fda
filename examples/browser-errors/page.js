import { captureErrors, collectorHandler, configure, getLogger, indexedDbStorage } from "daybook";

configure({
  level: "info",
  handlers: [collectorHandler({ url: "/logs", outbox: indexedDbStorage() })],
});
captureErrors();

// The rest is the shop.
const log = getLogger("shop");
const cart = { items: [] };

const actions = {
  add() {
    cart.items.push("teapot");
    log.info("added an item", { count: cart.items.length });
  },
  pay() {
    log.info("paying");
    cart.card.charge();
  },
  async offers() {
    const response = await fetch("/offers");
    if (!response.ok) throw new Error(`Could not load the offers: HTTP ${response.status}`);
  },
  loop() {
    for (let count = 0; count < 5000; count++) log.error("Could not draw the cart");
  },
};

for (const button of document.querySelectorAll("button")) {
  button.addEventListener("click", () => {
    document.querySelector("output").textContent = `Pressed “${button.textContent}”.`;
    return actions[button.id]();
  });
}
