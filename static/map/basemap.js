// Land under the rain, and coasts and borders over it. publishing/pictures/basemap.py has the format.

const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(name);
const boundsOf = ([west, south, east, north]) => L.latLngBounds([south, west], [north, east]);

// The map runs on a little past the date line, so that rain which crosses it is seen whole.
export const WORLD = boundsOf([-200, -85, 220, 85]);

function decode(text, stepsPerDeg, turnDeg) {
  const steps = [];
  let folded = 0, shift = 0;
  for (const letter of text) {
    const digit = letter.charCodeAt(0) - 63;
    folded |= (digit & 31) << shift;
    shift += 5;
    if (digit < 32) {
      steps.push((folded >> 1) ^ -(folded & 1));
      folded = shift = 0;
    }
  }
  const points = [];
  for (let i = 0, lat = 0, lon = 0; i < steps.length; i += 2) {
    lat += steps[i];
    lon += steps[i + 1];
    points.push([lat / stepsPerDeg, lon / stepsPerDeg + turnDeg]);
  }
  return points;
}

function linesOf(sheet, kind) {
  return sheet[kind].flatMap(([west, south, east, north, text]) =>
    [-360, 0, 360]
      .filter((turn) => WORLD.intersects(boundsOf([west + turn, south, east + turn, north])))
      .map((turn) => decode(text, sheet.steps_per_deg, turn)),
  );
}

export async function addBasemap(map) {
  map.createPane("land").style.zIndex = 150;
  const under = { renderer: L.canvas({ pane: "land", padding: 0.3 }), interactive: false };
  const over = { renderer: L.canvas({ padding: 0.3 }), interactive: false, weight: 0.9 };

  async function draw(name) {
    const sheet = await (await fetch(new URL(`../basemap/${name}.json`, import.meta.url))).json();
    const land = linesOf(sheet, "land");
    L.polygon(land, { ...under, stroke: false, fillColor: colour("--land"), fillOpacity: 1 }).addTo(map);
    L.polyline(linesOf(sheet, "borders"), { ...over, color: colour("--border") }).addTo(map);
    // The faint fill tells land from sea where the rain's tiles cover both.
    L.polygon(land, { ...over, color: colour("--coast"), fillOpacity: 0.06 }).addTo(map);
    return sheet;
  }

  const japanAlone = boundsOf((await draw("japan")).complete_within);
  while (japanAlone.contains(map.getBounds())) await new Promise((moved) => map.once("moveend", moved));
  await draw("world");
}
