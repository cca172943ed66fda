// What is left of a message without the parts that differ between the events of one fault.

const maxLength = 300;

/** A message with its numbers, ids, e-mail addresses and query strings taken out. */
export function withoutIds(message: string): string {
  return joinMasks(
    message
      .slice(0, maxLength)
      .replace(/\?[\w%[\].-]+=\S*/g, "")
      .replace(/[\w.+@-]+/g, (word) => (isId(word) ? "#" : word)),
  );
}

function isId(word: string): boolean {
  if (/\d|.@./.test(word) || /^[a-f-]{12,}$/i.test(word)) return true;
  // A random id may happen to have no digit. Unlike a name in camel case, it has no long words.
  const capitals = word.replace(/[^A-Z]/g, "").length;
  return word.length >= 12 && capitals > word.length / 3 && /[a-z]/.test(word);
}

function joinMasks(template: string): string {
  return template.replace(/#(?:[ ,:]*#)+/g, "#");
}

/** The words of dates and times. Short ones count only with a capital, or after a number. */
const dateWords = [
  /\b(?:(?:mon|tues|wednes|thurs|fri|satur|sun)day|january|february|march|april|june|july|august|(?:septem|octo|novem|decem)ber)\b/gi,
  /\b(?:Mon|Tues?|Wed|Thu|Thurs|Fri|Sat|Sun)\b/g,
  /\b(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sept?|Oct|Nov|Dec)\b(?:\.(?= #))?/g,
  /(?<=#)\s(?:[AP]M\b|[ap]m\b|[ap]\.m\.)/g,
  /(?<=#) (?:GMT|UTC|[CEW]ES?T|(?:[BCEIJMP]|A[CEKW]|NZ)[SD]T)\b/g,
];

/** A hash with a digit is an id. These find the others by where they stand, and mask as much. */
const hashes = [
  /(?<=\bassets\/)[\w.-]+-[\w-]{8}\.[a-z]+\b\.?/g,
  /(?<![\w.-])[\w.-]+[.-](?![A-Z]?[a-z_-]+\.)[\w-]{8}(?:\.[a-z]+)?\.(?:[cm]?js|css|json|map|wasm|svg|png|jpe?g|webp|avif|woff)\b\.?/g,
  /(?<=\b(?:_nuxt|_astro|_app\/immutable\/\w+)\/)(?:[\w.-]+[.-])?[\w-]{8}\.[a-z]+\b\.?/g,
  /(?<=\/)(?![A-Z]?[a-z_-]+(?:[A-Z][a-z]{2,})?\.)[\w-]{8}\.(?:m?js|css)\b\.?/g,
  /(?<![\w.-])(?:[\w.-]+[.-])?[a-f]{7,}\b[\w.-]*/g,
  /(?<=\b(?:[Bb]uild|[Cc]hunk|[Hh]ash|[Vv]ersion|[Dd]eployment)(?: [Ii][Dd])?[ :="']{1,3})(?:[\w-]+-)?(?=[\w-]{1,7}[A-Z])[\w-]{8}(?![\w-])\.?/g,
];

/** What scrubbing replaced was an id, such as an e-mail address, so it counts as one still. */
const scrubbed = /\[redacted[^\]]{0,20}\]\.?/g;

const masked = [scrubbed, ...dateWords, ...hashes];

/** A message without its ids, and without the words of dates and the hashes of builds. */
export function messageTemplate(message: string): string {
  // A date names its time zone in the visitor's language.
  let template = withoutIds(
    message.slice(0, 2 * maxLength).replace(/(GMT[+-]\d{4}) \(.*?\)/g, "$1"),
  );
  for (const pattern of masked) template = template.replace(pattern, "#");
  return joinMasks(template);
}
