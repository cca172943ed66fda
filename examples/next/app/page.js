import { ShoppingList } from "./shopping-list.js";

export default function Home() {
  return (
    <>
      <h1>Shopping list</h1>
      <ShoppingList />
    </>
  );
}
