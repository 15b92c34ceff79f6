// From typed text to results. A result has a `name`, perhaps a `note`, and a `place` or else `bounds`.

import { BadCoordinates, ordinary, readCoordinates } from "./coordinates.js";
import { meshEdges } from "./mesh.js";
import { places } from "./places.js";
import { fill, placeInWords, words } from "./wording.js";

const MOST_RESULTS = 8;
const MOST_DIGITS_OF_AN_AREA = 6; // a finer mesh is taken as a point

// Spellings that differ only in case, long vowels, kind of kana or the like come out the same.
function folded(text) {
  return ordinary(text)
    .replace(/[ヶヵ]/g, "が")
    .replace(/[ァ-ン]/g, (kana) => String.fromCharCode(kana.charCodeAt(0) - 0x60))
    .replace(/け/g, "が")
    .normalize("NFD").replace(/[\u0300-\u036f]/g, "").normalize("NFC")
    .replace(/[\s-](shi|ku|ken|fu|to|city|prefecture)\b/g, "")
    .replace(/[\s,、'’.-]/g, "")
    .replace(/o[ou]/g, "o").replace(/uu/g, "u").replace(/m(?=[bp])/g, "n");
}

const stemOf = (name) => name.replace(/(.)[都府県市区町村]$/, "$1");
const keysOf = (entry) => (entry.keys ??= entry.names.filter(Boolean).map(folded));

// 0 for the very name, then 1 but for its ending, 2 for its start, 3 for a part; Infinity if it does not match.
function distance(entry, query) {
  const of = (key) =>
    [key === query, stemOf(key) === query || key === stemOf(query), key.startsWith(query), key.includes(query)].indexOf(true);
  return Math.min(...keysOf(entry).map(of).filter((rank) => rank >= 0));
}

// A town may come with its prefecture, before it or after it.
function townDistance(town, query) {
  const prefectures = keysOf(town.prefecture).flatMap((key) => [key, stemOf(key)]);
  const rests = prefectures.flatMap((key) => [
    query.startsWith(key) && query.slice(key.length),
    query.endsWith(key) && query.slice(0, -key.length),
  ]);
  const withPrefecture = rests.filter(Boolean).map((rest) => distance(town, rest)).filter((rank) => rank <= 1);
  return Math.min(distance(town, query), ...withPrefecture);
}

async function byName(text, others) {
  const known = await places().catch(() => null);
  const query = folded(text);
  const ranked = [
    ...(known?.towns ?? []).map((town) => [townDistance(town, query), town]),
    ...[...(known?.prefectures ?? []), ...others].map((entry) => [distance(entry, query), entry]),
  ];
  const found = ranked.filter(([rank]) => query && rank < Infinity).sort(([one], [other]) => one - other);
  if (found.length === 0) return { results: [], problem: known ? words.search.nothing : words.search.noPlaces };
  const results = found.slice(0, MOST_RESULTS).map(([, entry]) => ({ note: entry.prefecture?.name, ...entry }));
  const namesakes = found.filter(([rank, entry]) => rank <= 1 && entry.prefecture);
  return { results, isAmbiguous: namesakes.length > 1 && namesakes[0][1].leastZoom > 6 };
}

function byMesh(code) {
  const bounds = meshEdges(code);
  if (!bounds) return { results: [], problem: words.search.badMesh };
  const [west, south, east, north] = bounds;
  const where = code.length > MOST_DIGITS_OF_AN_AREA ? { place: L.latLng((south + north) / 2, (west + east) / 2) } : { bounds };
  return { results: [{ name: fill(words.mesh, { code }), ...where }] };
}

// `others` are more entries with `names`, such as radars. Gives `results`, and a `problem` if there are none.
export async function find(text, others) {
  const digits = ordinary(text).match(/^\d{3,}(?:[\s−‐ー-]\d+)*$/)?.[0];
  if (digits && !/^\d{3}\s/.test(digits)) return byMesh(digits.replace(/\D/g, ""));
  try {
    const results = readCoordinates(text).map((place) => ({ name: placeInWords(place), place: L.latLng(place) }));
    return results.length ? { results, isAmbiguous: results.length > 1 } : await byName(text, others);
  } catch (error) {
    if (!(error instanceof BadCoordinates)) throw error;
    return { results: [], problem: words.search[error.message] };
  }
}
