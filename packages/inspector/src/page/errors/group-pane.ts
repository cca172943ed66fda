import type { GroupDetails, Sample, StatusChange } from "@daybook/alerts/server";
import { changeRoute } from "../address.js";
import { button, copyButton, element } from "../dom.js";
import { redrawing } from "../redraw.js";
import { linkTo, type Route } from "../route.js";
import { counted, oneLine } from "../text.js";
import {
  describeGroup,
  describeStatus,
  statusButtons,
  statusOf,
  type SetStatus,
} from "./group-details.js";
import { describeSample } from "./sample-details.js";

export interface Shown {
  readonly route: Route;
  /** The route's group, once it has been loaded. */
  readonly group?: GroupDetails;
  readonly mayManage: boolean;
  readonly problem?: string;
}

/** One group in full. Its parts are drawn apart, so that a new event leaves the one in view alone. */
export class GroupPane {
  readonly #back = element("a", "back-to-list", "‹ Errors");
  readonly #actions = element("div", "actions");
  readonly #copy = copyButton("Copy", () => JSON.stringify(this.#group, null, 2));
  readonly #bar = element("div", "bar", this.#back, this.#actions, this.#copy);
  readonly #notices = element("div", "part");
  readonly #summary = element("div", "part");
  readonly #choices = element("div", "samples");
  readonly #event = element("div", "part");
  readonly element = element(
    "section",
    { class: "group-details event-pane", "aria-label": "The error", tabindex: "-1" },
    this.#bar,
    this.#notices,
    this.#summary,
    this.#choices,
    this.#event,
  );
  readonly #drawActions = redrawing(this.#actions, (status: StatusChange | false) =>
    status ? statusButtons(status, this.setStatus) : [],
  );
  readonly #drawNotices = redrawing(
    this.#notices,
    ([status, mayManage, problem]: [StatusChange, boolean, string?]) => [
      !!problem && element("p", { class: "problem", role: "alert" }, oneLine(problem)),
      describeStatus(status, mayManage ? this.setStatus : undefined),
    ],
  );
  readonly #drawSummary = redrawing(this.#summary, ({ route, group }: Shown) => {
    if (!route.errors) return [element("p", "centre quiet", "Choose an error.")];
    return group ? describeGroup(group, route) : [];
  });
  readonly #drawChoices = redrawing(this.#choices, eventChoices);
  readonly #drawEvent = redrawing(this.#event, (sample?: Sample) =>
    sample ? describeSample(sample) : [],
  );
  #group: GroupDetails | undefined;
  /** The event being read. It is held here, since the server keeps only a group's latest. */
  #sample: Sample | undefined;
  /** An event that the address named, and that the group no longer has. */
  #missed: number | undefined;

  constructor(private readonly setStatus: SetStatus) {}

  /** Returns the number of the event that it shows. */
  show(shown: Shown): number | undefined {
    const { route, group, mayManage, problem } = shown;
    if (group?.id !== this.#group?.id) {
      this.#sample = this.#missed = undefined;
      this.element.scrollTop = 0;
    }
    this.#group = group;
    const samples = group?.samples ?? [];
    if (!this.#sample || (route.event ?? this.#sample.number) !== this.#sample.number) {
      const named = samples.find(({ number }) => number === route.event);
      this.#sample = named ?? samples[0];
      this.#missed = named ? undefined : route.event;
    }
    const sample = this.#sample;
    const numbers = new Set([...samples, ...(sample ? [sample] : [])].map(({ number }) => number));

    this.#back.href = linkTo({ ...route, errors: "", event: undefined });
    this.#bar.hidden = !route.errors;
    this.#copy.hidden = !group || !navigator.clipboard;
    this.#choices.hidden = !sample;
    this.#drawActions(!!group && mayManage && statusOf(group));
    this.#drawNotices([group ? statusOf(group) : "open", mayManage, problem]);
    this.#drawSummary(shown);
    this.#drawChoices({ numbers: [...numbers], chosen: sample?.number, missed: this.#missed });
    this.#drawEvent(sample);
    return sample?.number;
  }
}

function eventChoices({
  numbers,
  chosen,
  missed,
}: {
  numbers: number[];
  chosen?: number;
  missed?: number;
}) {
  const buttons = numbers.map((event) =>
    button(`#${counted(event)}`, () => changeRoute({ event }, "replace"), {
      "data-key": `event ${event}`,
      "aria-label": `Event ${event}`,
      "aria-pressed": String(event === chosen),
    }),
  );
  const note =
    missed !== undefined &&
    element(
      "p",
      "quiet",
      `Event ${counted(missed)} is not among the latest. Look for it in the kept events.`,
    );
  return [element("h3", {}, "Latest events"), ...buttons, note];
}
