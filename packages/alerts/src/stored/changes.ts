// Format 2 of the stored groups. A line is one change. The base that stands for dropped lines is a
// list of changes, one for each group. Applying a line twice does no harm.
import { isObject } from "@daybook/core";
import { z } from "zod";
import { formerSchema, headOf, headSchema, type Group } from "./group.js";
import type { Sample } from "./views.js";

/** The name carries the format's version. */
export const groupLogName = "daybook:errors:2";

/** A group's whole head, and the visitors, releases and samples that are new. */
const updateSchema = z.object({
  head: headSchema,
  visitors: z.array(z.number()),
  releases: z.array(z.number()),
  samples: z.array(z.custom<Sample>(isObject)),
  former: formerSchema.optional(),
});

export const changeSchema = z.union([
  updateSchema,
  z.object({ removed: z.array(z.string()) }),
  /** How much of the log of format 1 has been carried over. */
  z.object({ carriedOver: z.object({ id: z.string(), position: z.number() }) }),
]);

export type Update = z.output<typeof updateSchema>;
export type Change = z.output<typeof changeSchema>;

export function wholeUpdate(group: Group): Update {
  const { visitors, seenReleases, samples, former } = group;
  const releases = [...seenReleases];
  return { head: headOf(group), visitors: visitors.hashes, releases, samples, former };
}
