"use client";
import { useLogError } from "daybook/react";

export default function ErrorPage({ error, retry }) {
  useLogError(error);
  return (
    <>
      <h1>Something went wrong</h1>
      <button onClick={() => retry()}>Try again</button>
    </>
  );
}
