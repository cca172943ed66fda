// An app with faults of every usual kind. They are here on purpose.

function findOrder(number) {
  throw new Error(`Order ${number} not found`);
}

function showOrder(number) {
  return findOrder(number);
}

function totalOf(cart) {
  const total = cart.summary.total;
  return total * 2;
}

function customerName(order) {
  const name = order.customerWhoPlacedThisOrderAndWillPayForIt.billingAddressOnRecord.familyName
    .trim()
    .toUpperCase();
  return name;
}

function firstLine({ street }) {
  return street.trim();
}

function countItems(cart) {
  let count = 0;
  for (const item of cart.items) count += item.count;
  return count;
}

class Till {
  charge(card) {
    const receipt = card.provider.charge(12);
    return receipt.id;
  }
}

const readCoupon = (text) => {
  const coupon = JSON.parse(text);
  return coupon.code;
};

async function pay(number) {
  await Promise.resolve();
  try {
    totalOf({ number });
  } catch (cause) {
    throw new Error(`Payment ${number} failed`, { cause });
  }
}

function depthOf(category) {
  const depth = depthOf(category.parent);
  return depth + 1;
}

function dayOf(time) {
  const text = new Date(time).toISOString();
  return text.slice(0, 10);
}

function demand(value) {
  if (!value) throw new Error("A value is missing");
}

function checkAddress(form) {
  demand(form.address);
  form.isChecked = true;
}

function checkCard(form) {
  demand(form.card);
  form.isChecked = true;
}

/** Each throws or rejects. `number` is a visitor's own. */
export const faults = {
  order: (number) => [number].map(showOrder),
  total: (number) => [{ number }].map(totalOf),
  chain: () => [{ customerWhoPlacedThisOrderAndWillPayForIt: {} }].map(customerName),
  destructuring: () => [undefined].map(firstLine),
  iteration: () => [{}].map(countItems),
  method: () => new Till().charge({ provider: {} }),
  json: (number) => [`<p>${number}`].map(readCoupon),
  cause: (number) => pay(number),
  recursion() {
    const category = {};
    category.parent = category;
    return [category].map(depthOf);
  },
  date: () => [NaN].map(dayOf),
  network: () => fetch("/unreachable"),
  address: () => [{}].map(checkAddress),
  card: () => [{}].map(checkCard),
};
