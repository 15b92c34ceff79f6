// The reader's language: the server's words, and times in JST.

export const words = JSON.parse(document.getElementById("wording").textContent);

const language = document.documentElement.lang;
const timeZone = "Asia/Tokyo";
const hours = new Intl.DateTimeFormat("en-GB", { timeZone, timeStyle: "short" });
const days = new Intl.DateTimeFormat(language, { timeZone, year: "numeric", month: "short", day: "numeric" });
const ages = new Intl.RelativeTimeFormat(language);
const lists = new Intl.ListFormat(language);

// A unit is used from two of it, so that 110 minutes never read as "1 hour".
const UNITS_MIN = [["year", 525960], ["day", 1440], ["hour", 60]];

export const fill = (text, values) => text.replace(/\{(\w+)\}/g, (_, name) => values[name]);
export const listOf = (names) => lists.format(names);
export const hourOf = (time) => hours.format(new Date(time));
export const dayOf = (time) => days.format(new Date(time));
export const inJst = (text) => fill(words.time, { time: text });

export function ageInWords(ageMin) {
  if (ageMin < 1) return words.justNow;
  const [unit, unitMin] = UNITS_MIN.find(([, size]) => ageMin >= 2 * size) ?? ["minute", 1];
  return ages.format(-Math.floor(ageMin / unitMin), unit);
}
