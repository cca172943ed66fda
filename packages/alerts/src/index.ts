// What a page needs to group its errors and word them for Slack. The rest is in `./server`.
export { visitorOf } from "./faults/facts.js";
export { readFault } from "./faults/fault.js";
export { Trails } from "./faults/trail.js";
export { MemoryGroups } from "./groups/memory-groups.js";
export { defaultThreshold } from "./groups/spikes.js";
export { verdictOn, type Count, type Verdict } from "./groups/verdict.js";
export { formatAlert, formatCount } from "./slack/alert.js";
export { byPriority, formatList, sharePost } from "./slack/crowd.js";
export { escapeForMarkdown, toMarkdown } from "./slack/markdown.js";
export { escapeForSlack, withoutMentions } from "./slack/markup.js";
export { maxTextLength, type Post } from "./slack/post.js";
export { digestOf } from "./text.js";
