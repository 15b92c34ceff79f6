// Rain gauges, each with its latest hour. One that is chosen opens its plot against the radar.

import { byId, element, reveal } from "../dom.js";
import { startOf } from "../reading.js";
import { apiUrl, ask, askJson } from "../requests.js";
import { fill, rateInFigures, words, zonedHourOf } from "../wording.js";

const FIGURES_FROM_ZOOM = 10;
const MARK_MS = 600_000;
const texts = byId("gauges-choice").dataset;

const hourInWords = ({ hour_mm: mm, hour_end: end }) => (mm === null ? words.missing : fill(texts.hour, { mm: rateInFigures(mm), time: zonedHourOf(end) }));

function panelOf(gauge, time) {
  const href = `/members/gauges/${gauge.id}/?${new URLSearchParams({ hours: 6, end: time })}`;
  const plot = element("div", { className: "gauge-plot" });
  ask(href, { headers: { "Accept-Language": document.documentElement.lang } })
    .then((response) => response.text())
    .then((html) => plot.append(...new DOMParser().parseFromString(html, "text/html").getElementById("comparison").children))
    .catch(() => plot.append(texts.failed));
  return element("div", {}, element("a", { href }, element("strong", {}, gauge.name || gauge.code)), element("p", {}, hourInWords(gauge)), plot);
}

function markerOf(gauge, time) {
  const state = gauge.hour_mm === null ? "missing" : gauge.hour_mm ? "wet" : "dry";
  const figure = { missing: "?", dry: "", wet: gauge.hour_mm && rateInFigures(gauge.hour_mm) }[state];
  const icon = L.divIcon({ html: element("span", {}, figure), className: `gauge ${state}`, iconSize: [12, 12] });
  const marker = L.marker([gauge.lat, gauge.lon], { icon, title: `${gauge.name || gauge.code}: ${hourInWords(gauge)}` });
  // The panel is the map's, so that it outlives the markers when the film moves on.
  const open = () => L.popup({ minWidth: 280, maxWidth: 280, className: "gauge-panel" }).setLatLng(marker.getLatLng()).setContent(panelOf(gauge, time)).openOn(marker._map);
  return marker.on("click", open).on("keypress", ({ originalEvent }) => originalEvent.key === "Enter" && open());
}

export function offerGauges(page) {
  const drawn = new WeakMap(); // by map
  let answer = { gauges: [] };
  let asked = {};
  let turn = 0;

  function draw() {
    for (const { map } of page.panes.all) {
      const inSight = map.getBounds().pad(0.2);
      const shown = byId("show-gauges").checked ? answer.gauges.filter(({ lat, lon }) => inSight.contains([lat, lon])) : [];
      const key = JSON.stringify([answer.time, shown]);
      map.getContainer().classList.toggle("gauge-figures", map.getZoom() >= FIGURES_FROM_ZOOM);
      if (drawn.get(map)?.key === key) continue;
      drawn.get(map)?.markers.remove();
      drawn.set(map, { key, markers: L.layerGroup(shown.map((gauge) => markerOf(gauge, answer.time))).addTo(map) });
    }
  }

  async function update() {
    const { programme, film } = page;
    const time = film.shown && startOf(film.shown);
    // A film asks once for each 10 minutes, and a station without gauges only when the film is new.
    const mark = answer.gauges.length > 0 && byId("show-gauges").checked && Math.floor(Date.parse(time) / MARK_MS);
    if (time && (asked.programme !== programme || (mark && asked.mark !== mark))) {
      asked = { programme, mark };
      const mine = ++turn;
      const found = await askJson(apiUrl("gauges/placed/", { time })).catch(() => null);
      if (mine !== turn) return;
      if (!found) asked = {};
      answer = { time, gauges: found ?? answer.gauges.map((gauge) => ({ ...gauge, hour_mm: null })) };
    }
    reveal("gauges-choice", answer.gauges.length > 0);
    draw();
  }

  page.addEventListener("shown", update);
  page.panes.addEventListener("moved", draw);
  byId("show-gauges").addEventListener("change", update);
}
