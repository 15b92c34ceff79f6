// The page that edits a site's masks. monitoring/commissioning/mask_editor.py is its other half.

import { Shape, cornerAt, sector } from "./shape.js";

const EVERY_ELEVATION = [-90, 90];

const find = (selector) => document.querySelector(selector);
const { masks: given, pictures } = JSON.parse(find("#drawing").textContent);
const reachKm = Math.max(...pictures.map((picture) => picture.reach_km));
const masks = [];
let beingDrawn = null;
let isEdited = false;

const map = L.map("mask-map", {
  crs: L.CRS.Simple,
  minZoom: -3,
  maxZoom: 9,
  zoomSnap: 0,
  doubleClickZoom: false,
  attributionControl: false,
});
map.zoomControl.setPosition("topright"); // the other corner says if the rain is simulated
const layers = pictures.map(({ url, south_west, north_east }) => L.imageOverlay(url, [south_west, north_east]));
map.fitBounds(layers[0].addTo(map).getBounds());
if (layers.length > 1) {
  const named = Object.fromEntries(layers.map((layer, index) => [`${pictures[index].elevation_deg}°`, layer]));
  L.control.layers(named, {}, { collapsed: false, position: "bottomright" }).addTo(map);
}

function choose(chosen) {
  masks.forEach((mask, index) => {
    mask.shape.choose(mask === chosen);
    const button = mask.line.querySelector(".choose");
    button.setAttribute("aria-pressed", mask === chosen);
    button.textContent = index + 1;
  });
}

function add(corners, [low, high]) {
  const mask = { line: find("#mask-line").content.firstElementChild.cloneNode(true) };
  mask.shape = new Shape(map, corners, {
    onClick: () => beingDrawn || choose(mask),
    onEdit: () => (isEdited = true),
  });
  mask.line.querySelector(".low").value = low;
  mask.line.querySelector(".high").value = high;
  mask.line.querySelector(".choose").addEventListener("click", () => choose(mask));
  mask.line.querySelector(".remove").addEventListener("click", () => remove(mask));
  find("#mask-list").append(mask.line);
  masks.push(mask);
  choose(mask);
  return mask;
}

function remove(mask) {
  if (mask === beingDrawn) showDrawing(null);
  mask.shape.remove();
  mask.line.remove();
  masks.splice(masks.indexOf(mask), 1);
  isEdited = true;
  choose(null);
}

function showDrawing(mask) {
  beingDrawn = mask;
  find("#draw").setAttribute("aria-pressed", Boolean(mask));
  find("#drawing-help").hidden = !mask;
  map.getContainer().classList.toggle("drawing", Boolean(mask));
}

function endDrawing() {
  if (beingDrawn && !beingDrawn.shape.isWhole) remove(beingDrawn);
  showDrawing(null);
}

for (const mask of given) add(mask.corners_km, mask.elevation_deg);
choose(masks.at(-1));

find("#draw").addEventListener("click", () => (beingDrawn ? endDrawing() : showDrawing(add([], EVERY_ELEVATION))));
map.on("click", ({ latlng }) => beingDrawn?.shape.add(cornerAt(latlng)));

find("#sector [name=beyond]").max = Math.floor(reachKm);
find("#sector").addEventListener("submit", (event) => {
  event.preventDefault();
  endDrawing();
  const [from, to, beyond] = ["from", "to", "beyond"].map((name) => event.target.elements[name].valueAsNumber);
  add(sector(from, to, beyond, reachKm), EVERY_ELEVATION);
  isEdited = true;
});

find("#masks").addEventListener("input", () => (isEdited = true));
find("#masks").addEventListener("submit", ({ target }) => {
  endDrawing();
  isEdited = false;
  target.elements.masks.value = JSON.stringify(
    masks.map(({ shape, line }) => ({
      corners_km: shape.corners,
      elevation_deg: [".low", ".high"].map((end) => line.querySelector(end).valueAsNumber),
    })),
  );
});
addEventListener("beforeunload", (event) => {
  if (isEdited) event.preventDefault();
});
