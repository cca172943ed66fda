// Meets every fault, and posts what the browser made of each.
import { faults } from "./cart.js";

const describe = (error) => ({
  type: error.name,
  message: error.message,
  stack: error.stack,
  cause: error.cause && describe(error.cause),
});

async function report() {
  const errors = {};
  for (const [name, meet] of Object.entries(faults)) {
    try {
      await meet(1042);
    } catch (error) {
      errors[name] = describe(error);
    }
  }
  const body = JSON.stringify({ userAgent: navigator.userAgent, errors });
  await fetch("/report", { method: "POST", body });
}

report();
