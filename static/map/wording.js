// The reader's language: the server's words, and times in JST.

export const words = JSON.parse(document.getElementById("wording").textContent);
export const language = document.documentElement.lang;

const timeZone = "Asia/Tokyo";
const hours = new Intl.DateTimeFormat("en-GB", { timeZone, hour: "2-digit", minute: "2-digit" });
const days = new Intl.DateTimeFormat(language, { timeZone, year: "numeric", month: "short", day: "numeric" });
const shortDays = new Intl.DateTimeFormat(language, { timeZone, month: "short", day: "numeric" });
const dayFigures = new Intl.DateTimeFormat(language, { timeZone, month: "numeric", day: "numeric" });
const ages = new Intl.RelativeTimeFormat(language);
const lists = new Intl.ListFormat(language);

// A unit is used from two of it, so that 110 minutes never read as "1 hour".
const UNITS_MIN = [["year", 525960], ["day", 1440], ["hour", 60]];

export const fill = (text, values) => text.replace(/\{(\w+)\}/g, (_, name) => values[name]);
export const listOf = (names) => lists.format(names);
export const hourOf = (time) => hours.format(new Date(time));
export const dayOf = (time) => days.format(new Date(time));
export const shortDayOf = (time) => dayFigures.format(new Date(time));
export const dayAndHourOf = (time) => `${shortDays.format(new Date(time))} ${hourOf(time)}`;
export const inJst = (text) => fill(words.time, { time: text });

// The lightest rain must not round to 0, nor 19.96 to the next class's 20.0.
export function rateInFigures(rate) {
  if (rate < 1) return rate > 0 ? Math.max(rate, 0.01).toFixed(2) : "0";
  return (Math.floor(rate * 10 + 1e-4) / 10).toFixed(1);
}

export function rateInWords(rate) {
  if (rate === null) return words.missing;
  return rate > 0 ? `${rateInFigures(rate)} mm/h` : words.dry;
}

export function placeInWords({ lat, lng }) {
  return `${Math.abs(lat).toFixed(4)}°${lat < 0 ? "S" : "N"} ${Math.abs(lng).toFixed(4)}°${lng < 0 ? "W" : "E"}`;
}

export function ageInWords(ageMin) {
  if (ageMin < 1) return words.justNow;
  const [unit, unitMin] = UNITS_MIN.find(([, size]) => ageMin >= 2 * size) ?? ["minute", 1];
  return ages.format(-Math.floor(ageMin / unitMin), unit);
}
