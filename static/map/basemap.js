// Land under the rain, and coasts and borders over it. publishing/pictures/basemap.py has the format.

import { basemapFile } from "./requests.js";

const SHEETS = ["japan", "asia", "world"];

export const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(name);
export const boundsOf = ([west, south, east, north]) => L.latLngBounds([south, west], [north, east]);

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
  map.createPane("lines").style.zIndex = 350;
  const under = { renderer: L.canvas({ pane: "land", padding: 0.3 }), interactive: false };
  const over = { renderer: L.canvas({ pane: "lines", padding: 0.3 }), interactive: false, weight: 0.9 };
  const moved = () => new Promise((resume) => map.once("moveend", resume));

  for (const name of SHEETS) {
    let sheet;
    while (!(sheet = await basemapFile(name).catch(() => null))) await moved();
    if (!map.getContainer().isConnected) return;
    const land = linesOf(sheet, "land");
    L.polygon(land, { ...under, stroke: false, fillColor: colour("--land"), fillOpacity: 1 }).addTo(map);
    const borders = linesOf(sheet, "borders");
    // Without a pale edge the lines would be lost in heavy rain, just when people look for their town.
    L.polyline([...land, ...borders], { ...over, color: colour("--paper"), weight: 2.6, opacity: 0.45 }).addTo(map);
    L.polyline(borders, { ...over, color: colour("--border") }).addTo(map);
    // The faint fill tells land from sea where the rain's tiles cover both.
    L.polygon(land, { ...over, color: colour("--coast"), fillColor: colour("--coast"), fillOpacity: 0.06 }).addTo(map);
    while (sheet.complete_within && boundsOf(sheet.complete_within).contains(map.getBounds())) await moved();
  }
}

// Another maker's tiles lie over the rain, in grey and as ink: see map.css. Ours show wherever any of them fails.
export function addBaseTiles(map, template) {
  map.createPane("base").style.zIndex = 300;
  const tiles = L.tileLayer(template, { pane: "base", referrerPolicy: "origin" }).addTo(map);
  tiles.on("load tileerror", () => {
    const allCame = !tiles.getContainer()?.querySelector("img:not(.leaflet-tile-loaded)");
    map.getContainer().classList.toggle("on-base-tiles", allCame);
  });
}
