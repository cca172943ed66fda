// The store and the three counters are the samples in docs/frameworks.md, which the test writes here.
import { createElement, StrictMode } from "react";
import { createRoot } from "react-dom/client";
import { mount } from "svelte";
import { createApp } from "vue";
import "../page.js";
import SvelteCounter from "./Counter.svelte";
import { Counter } from "./Counter.tsx";
import VueCounter from "./Counter.vue";
import { dict } from "./store";

createRoot(document.querySelector("#react")).render(
  createElement(StrictMode, null, createElement(Counter, { dict })),
);
createApp(VueCounter).mount("#vue");
mount(SvelteCounter, { target: document.querySelector("#svelte") });
