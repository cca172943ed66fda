import { httpSync, openDict } from "daybook";
import { useEffect, useState } from "react";

let opening;

/** The browser's one dict. There is none on the server, nor until it has opened. */
export function useShopping() {
  const [dict, setDict] = useState();
  useEffect(() => {
    opening ??= openDict("shopping", {
      initial: { items: {} },
      sync: httpSync({ url: "/daybook" }),
    });
    opening.then(setDict);
  }, []);
  return dict;
}
