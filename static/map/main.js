// The public map: its parts, and what each does when another changes.

import { addBasemap, WORLD } from "./basemap.js";
import { caption, reveal } from "./captions.js";
import { Film } from "./film.js";
import { fetchProgramme, firstProgramme } from "./programme.js";
import { Radars } from "./radars.js";
import { Rain } from "./rain.js";
import { Reading } from "./reading.js";
import { words } from "./wording.js";

const JAPAN = [123, 24, 146, 46];
const TICK_MS = 1000;
const LOOK_AGAIN_MS = 3000;
const LEAST_RECOVERY_GAP_MS = 10_000;

const stillness = matchMedia("(prefers-reduced-motion: reduce)").matches;
const map = L.map("map", {
  minZoom: 2,
  maxZoom: 13,
  maxBounds: WORLD,
  fadeAnimation: false,
  zoomAnimation: !stillness,
  zoomControl: false,
  attributionControl: false,
});
L.control.zoom({ zoomInTitle: words.zoomIn, zoomOutTitle: words.zoomOut }).addTo(map);
L.control.scale({ imperial: false }).addTo(map);
new ResizeObserver(() => map.invalidateSize()).observe(map.getContainer());

let programme = firstProgramme();
let refreshing = false;
let recoveredAt = -Infinity;
let mayPlayUnasked = !stillness;

fitNewest();
const rain = new Rain(map);
const film = new Film(rain);
const radars = new Radars(map);
const reading = new Reading(map);

function fitNewest() {
  caption(programme.steps.at(-1), programme); // the banners take their room first
  const [west, south, east, north] = programme.frames.findLast((frame) => frame.bounds)?.bounds ?? JAPAN;
  map.invalidateSize().fitBounds([[south, west], [north, east]], { animate: false, maxZoom: 11 });
}

async function present(time) {
  await film.load(programme.steps, time);
  if (mayPlayUnasked && programme.frames.length > 1 && programme.frames.at(-1).simulated) film.play();
}

async function refresh(time) {
  if (refreshing) return;
  refreshing = true;
  const fresh = await fetchProgramme().catch(() => null);
  refreshing = false;
  reveal("unreachable", !fresh);
  if (!fresh) return;
  const hadExtent = programme.frames.some((frame) => frame.bounds);
  programme = fresh;
  if (!hadExtent && fresh.frames.some((frame) => frame.bounds)) fitNewest();
  await present(time);
}

// The public loses the right to a frame once it is neither the newest nor a step of the film.
// A reader who then moves the map or asks for a value gets the current film.
function recover() {
  if (performance.now() - recoveredAt < LEAST_RECOVERY_GAP_MS) return;
  recoveredAt = performance.now();
  rain.retry();
  refresh(film.shown?.time);
}

function read(place) {
  mayPlayUnasked = false;
  film.pause();
  reading.open(place);
  reading.update(film.shown, programme.period);
}

film.addEventListener("step", () => {
  caption(film.shown, programme);
  radars.show(film.shown?.frame, programme.sites);
  reading.update(film.shown, programme.period);
});
film.addEventListener("play", () => {
  mayPlayUnasked = false;
  reading.close();
});
rain.addEventListener("settled", () => {
  reveal("failed", rain.hasFailed);
  if (rain.hasFailed) setTimeout(recover);
});
reading.addEventListener("outdated", recover);
map.on("click", (event) => read(event.latlng));
map.getContainer().addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target === event.currentTarget) read(map.getCenter());
});
// Leaflet gives the map focus on a click too, so :focus-visible cannot tell when to mark its centre.
for (const type of ["keyup", "pointerdown"]) {
  document.addEventListener(type, () => map.getContainer().classList.toggle("by-keys", type === "keyup"));
}
document.getElementById("reload").addEventListener("click", () => {
  rain.retry();
  refresh();
});

setInterval(() => film.shown && caption(film.shown, programme), TICK_MS);

// The page does not refresh by itself, except to wait for its first frame or for the rest of a demo's film.
async function awaitFilm() {
  while (programme.isFilling) {
    await new Promise((resume) => setTimeout(resume, LOOK_AGAIN_MS));
    await refresh(film.shown?.time);
  }
}

present().then(awaitFilm);
addBasemap(map);
