"use client";
import ErrorPage from "./error.js";

/** Takes the place of the root layout, whose own errors error.js does not see. */
export default function GlobalError(props) {
  return (
    <html lang="en">
      <body>
        <ErrorPage {...props} />
      </body>
    </html>
  );
}
