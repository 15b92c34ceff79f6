// Mesh codes of JIS X 0410, from the 80 km mesh (4 digits) to the 250 m quarter mesh (10).

const ROWS_PER_DEG = 480;
const COLUMNS_PER_DEG = 320;
// A level's side in quarter-mesh cells.
const FIRST = 320, SECOND = 40, THIRD = 4, HALVES = [2, 1];

// West, south, east and north, or null if it is no code.
export function meshEdges(code) {
  const found = code.match(/^(\d\d)([0-7]\d)(?:([0-7])([0-7])(?:(\d)(\d)([1-4])?([1-4])?)?)?$/);
  if (!found) return null;
  const digits = found.slice(1).filter(Boolean).map(Number);
  let row = 0, column = 100 * FIRST, side;
  for (side of [FIRST, SECOND, THIRD].slice(0, digits.length / 2)) {
    row += side * digits.shift();
    column += side * digits.shift();
  }
  for (side of HALVES.slice(0, digits.length)) {
    const quarter = digits.shift() - 1;
    row += side * (quarter >> 1);
    column += side * (quarter & 1);
  }
  return [column / COLUMNS_PER_DEG, row / ROWS_PER_DEG, (column + side) / COLUMNS_PER_DEG, (row + side) / ROWS_PER_DEG];
}

// Null where the standard has no code.
export function meshCode({ lat, lng }) {
  const row = Math.floor(lat * ROWS_PER_DEG), column = Math.floor(lng * COLUMNS_PER_DEG) - 100 * FIRST;
  if (row < 0 || row >= 100 * FIRST || column < 0 || column >= 80 * FIRST) return null;
  const digits = (side, within) => [row, column].map((cells) => Math.floor((cells % within) / side));
  const first = digits(FIRST, Infinity).map((number) => String(number).padStart(2, "0"));
  const halves = HALVES.map((side) => digits(side, 2 * side)).map(([north, east]) => 1 + 2 * north + east);
  return [first, digits(SECOND, FIRST), digits(THIRD, SECOND), halves].map((part) => part.join("")).join("-");
}
