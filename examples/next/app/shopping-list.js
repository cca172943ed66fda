"use client";
import { useSelect, useSyncStatus } from "daybook/react";
import { useShopping } from "../lib/use-shopping.js";

const boughtLast = { orderBy: (item) => [item.isBought, item.added] };

export function ShoppingList() {
  const dict = useShopping();
  const items = useSelect(dict, "items", boughtLast);
  const { state } = useSyncStatus(dict);

  function add(form) {
    const item = { name: form.get("name"), isBought: false, added: new Date() };
    dict.set(["items", crypto.randomUUID()], item);
  }

  function toggle(id) {
    dict.update(["items", id], (item) => {
      item.isBought = !item.isBought;
    });
  }

  return (
    <>
      <form action={add}>
        <input name="name" aria-label="Item" required />
        <button disabled={!dict}>Add</button>
      </form>
      <ul>
        {items.map(([id, { name, isBought }]) => (
          <li key={id}>
            <label>
              <input type="checkbox" checked={isBought} onChange={() => toggle(id)} /> {name}
            </label>
          </li>
        ))}
      </ul>
      <p role="status">{state}</p>
    </>
  );
}
