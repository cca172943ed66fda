// A server component, which can use ErrorBoundary as it can any client component.
import { ErrorBoundary } from "daybook/react";
import { notFound, redirect } from "next/navigation";

export default async function OrderPage({ params }) {
  const { id } = await params;
  return (
    <ErrorBoundary fallback={<h1>This order cannot be shown</h1>}>
      <Order id={id} />
    </ErrorBoundary>
  );
}

// `redirect` and `notFound` throw too, but pass through the boundary and are not logged.
function Order({ id }) {
  if (id === "latest") redirect("/orders/7");
  if (id === "13") throw new Error("The order's checksum is wrong");
  if (id === "14") throw new Error("The warehouse does not answer");
  if (id !== "7") notFound();
  return <h1>Order 7: one teapot</h1>;
}
