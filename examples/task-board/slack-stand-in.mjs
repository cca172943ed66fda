const entities = { "&lt;": "<", "&gt;": ">", "&amp;": "&" };

/** A `fetch` that takes Slack's place, and shows in the terminal what would be posted. */
export async function printMessage(_url, { body }) {
  const shown = JSON.parse(body)
    .text.replace(/^```$/gm, "")
    .replace(/\n{3,}/g, "\n\n")
    .replace(/&(lt|gt|amp);/g, (entity) => entities[entity])
    // The text comes from a page, and must not be able to drive the terminal.
    .replace(/[^\P{Cc}\n]/gu, "\ufffd")
    .replace(/^/gm, "  │ ");
  console.log(`\nWith SLACK_WEBHOOK_URL set, this would be posted to Slack:\n${shown}\n`);
  return new Response("ok");
}
