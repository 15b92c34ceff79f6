// Coordinates as people type them: full-width, in degrees and minutes, in either order, with any hemisphere.

const SIDES = { n: ["lat", 1], s: ["lat", -1], e: ["lng", 1], w: ["lng", -1], y: ["lat", 0], x: ["lng", 0] };
const SIDE_WORDS = [
  [/北緯|north/g, "n"], [/南緯|south/g, "s"], [/東経|east/g, "e"], [/西経|west/g, "w"],
  [/緯度|lat(itude)?/g, "y"], [/経度|lon(gitude|g)?|lng/g, "x"],
];
const TOKEN = /([+-]?\d+(?:\.\d+)?)\s*([°'"]?)|([nsewxy])|([,;/])/g;
const UNITS = ["°", "'", '"'];

// Its message is the name of the words that say what is wrong.
export class BadCoordinates extends Error {}

export function ordinary(text) {
  return text.replace(/[º˚゜]/g, "°").replace(/´/g, "'").normalize("NFKC").toLowerCase().trim();
}

function tidy(text) {
  let tidied = ordinary(text).replace(/^https?:.*?@(-?[\d.]+,-?[\d.]+).*/, "$1"); // a web map's URL
  for (const [pattern, side] of SIDE_WORDS) tidied = tidied.replace(pattern, side);
  tidied = tidied
    .replace(/[−‐–ー]/g, "-").replace(/。/g, ".").replace(/、/g, ",").replace(/度|deg/g, "°")
    .replace(/[′’‘分]/g, "'").replace(/''|[”“秒]/g, '"').replace(/[()[\]=:&]/g, " ").trim()
    .replace(/(\d)"(\.\d+)/g, '$1$2"') // GSI writes 22秒.5
    .replace(/(\d)-(?=\d)/g, "$1 ");
  // With no point, commas inside both numbers are decimal commas.
  return /^\D*\d+,\d+[^\d.]+\d+,\d+\D*$/.test(tidied) ? tidied.replace(/(\d),(\d)/g, "$1.$2") : tidied;
}

// The numbers of the first angle end at a comma, at a hemisphere, before new degrees, or else halfway.
function halves(tokens) {
  const numbers = tokens.filter((token) => token.number);
  const isBreak = (token, index) => index > 0 && (token.unit === "°" || !tokens[tokens.indexOf(token) - 1].number);
  const second = numbers.findIndex(isBreak);
  const cut = second > 0 ? second : numbers.length / 2;
  if (!Number.isInteger(cut) || cut < 1 || numbers.some((token, index) => index > cut && isBreak(token, index))) {
    throw new BadCoordinates("badDegrees");
  }
  return [numbers.slice(0, cut), numbers.slice(cut)];
}

function degrees(numbers) {
  const isAmiss = ({ number, unit }, index) =>
    (unit && unit !== UNITS[index]) || (index > 0 && /^[+-]/.test(number)) || (index < numbers.length - 1 && number.includes("."));
  if (numbers.length > UNITS.length || numbers.some(isAmiss)) throw new BadCoordinates("badDegrees");
  const parts = numbers.map(({ number }) => Math.abs(number));
  if (parts.slice(1).some((part) => part >= 60)) throw new BadCoordinates("badMinutes");
  return (numbers[0].number.startsWith("-") ? -1 : 1) * parts.reduce((sum, part, index) => sum + part / 60 ** index, 0);
}

// The side of each angle, if it has one. Sides stand all before their angles or all after them.
function sidesOf(tokens, [first, second]) {
  const sides = tokens.filter((token) => token.side);
  if (sides.length > 2) throw new BadCoordinates("badDegrees");
  if (sides.length !== 1) return sides.map((token) => SIDES[token.side]);
  const at = tokens.indexOf(sides[0]);
  const ofFirst = at < tokens.indexOf(first[0]) || (at === tokens.indexOf(first.at(-1)) + 1 && at < tokens.indexOf(second[0]));
  return ofFirst ? [SIDES[sides[0].side]] : [undefined, SIDES[sides[0].side]];
}

// The places that a text can mean: two if its order cannot be told, and none if it is not coordinates at all.
export function readCoordinates(text) {
  const tidied = tidy(text);
  if (!/\d/.test(tidied) || tidied.replace(TOKEN, "").trim()) return [];
  const tokens = [...tidied.matchAll(TOKEN)].map(([, number, unit, side]) => ({ number, unit, side }));
  const angles = halves(tokens);
  const sides = sidesOf(tokens, angles);
  const values = angles.map(degrees).map((value, index) => {
    const sign = sides[index]?.[1];
    if (sign > 0 && value < 0) throw new BadCoordinates("badDegrees");
    return sign ? sign * Math.abs(value) : value;
  });
  const found = [[0, 1], [1, 0]]
    .filter(([lat, lng]) => sides[lat]?.[0] !== "lng" && sides[lng]?.[0] !== "lat")
    .map(([lat, lng]) => ({ lat: values[lat], lng: values[lng] }))
    .filter(({ lat, lng }) => Math.abs(lat) <= 90 && Math.abs(lng) <= 180);
  if (found.length === 0) throw new BadCoordinates("badDegrees");
  return values[0] === values[1] ? found.slice(0, 1) : found;
}
