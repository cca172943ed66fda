// Next.js runs this in the browser, before the app.
import {
  captureBreadcrumbs,
  captureErrors,
  collectorHandler,
  configure,
  indexedDbStorage,
  setTags,
} from "daybook";

configure({
  level: "info",
  handlers: [collectorHandler({ url: "/daybook", outbox: indexedDbStorage() })],
});
setTags({ release: process.env.NEXT_PUBLIC_RELEASE, environment: process.env.NODE_ENV });
captureErrors();
captureBreadcrumbs();
