// River basins: their outlines, red while over their threshold, and the means of those that hold the selected point.

import { colour } from "../basemap.js";
import { byId, element, reveal } from "../dom.js";
import { mark } from "../marks.js";
import { startOf } from "../reading.js";
import { apiUrl, askJson } from "../requests.js";
import { fill, words } from "../wording.js";
import { amountInWords } from "./layers.js";

function holds({ coordinates }, { lat, lng }) {
  const crossings = (ring) =>
    ring.slice(1).filter(([x, y], index) => {
      const [lastX, lastY] = ring[index];
      return y > lat !== lastY > lat && lng < x + ((lastX - x) * (lat - y)) / (lastY - y);
    }).length;
  return coordinates.some((rings) => rings.reduce((count, ring) => count + crossings(ring), 0) % 2);
}

function meanInWords({ state, mean_mm, covered, at_least_mm }) {
  if (state === "missing") return words.missing + (at_least_mm ? ` (≥ ${amountInWords(at_least_mm)})` : "");
  if (state === "dry") return words.dry;
  const share = state === "partial" ? ` (${fill(words.sums.covered, { share: Number((100 * covered).toFixed(1)) })})` : "";
  return amountInWords(mean_mm) + share;
}

const row = ([name, mean]) => element("tr", {}, element("th", {}, words.layers[name].title), element("td", {}, meanInWords(mean)));

const forecasts = new WeakMap(); // by programme, and then by basin: its table, which fills when the answer comes

function rainToCome(programme, id) {
  if (!programme.forecast?.time) return "";
  const tables = forecasts.get(programme) ?? forecasts.set(programme, {}).get(programme);
  if (!tables[id]) {
    const table = (tables[id] = element("table", { className: "coming" }));
    askJson(apiUrl(`nowcast/basins/${id}/`, { time: programme.forecast.time })).then(
      ({ amounts }) => table.append(...amounts.map((mean) => row([`forecast-${mean.lead_min}min`, mean]))),
      () => {
        table.append(element("caption", {}, words.ahead.failed));
        delete tables[id];
      },
    );
  }
  return tables[id];
}

function panelOf({ id, properties }, basin, programme, lack) {
  return element(
    "section",
    {},
    element("h3", {}, element("a", { href: `/members/basins/${id}/` }, fill(words.sums.basin, properties))),
    basin?.over_threshold ? element("p", { className: "problem" }, words.sums.over) : "",
    basin ? element("table", {}, ...Object.entries(basin.sums).map(row)) : element("p", { className: "aside" }, lack),
    rainToCome(programme, id),
  );
}

const namesOf = (shapes) =>
  shapes
    .getLayers()
    .filter((shape) => shape.getBounds().isValid())
    .map((shape) => mark(shape.getBounds().getCenter(), shape.feature.properties.name, "basin-name", 0));

export function offerBasins(page) {
  const drawn = new WeakMap(); // by map
  let outlines; // and the edition that they are of
  let means = {};
  let turn = 0;

  function draw(basins) {
    const style = ({ id }) => {
      const isOver = basins.get(id)?.over_threshold;
      return { color: colour(isOver ? "--alert" : "--basin"), weight: isOver ? 4 : 2, fill: false };
    };
    for (const { map } of page.panes.all) {
      if (drawn.get(map)?.outlines !== outlines) {
        drawn.get(map)?.lines.remove();
        const shapes = L.geoJSON(outlines.features, { interactive: false, className: "basin" });
        drawn.set(map, { outlines, shapes, lines: L.layerGroup([shapes, ...namesOf(shapes)]) });
      }
      const { shapes, lines } = drawn.get(map);
      shapes.setStyle(style);
      if (byId("show-basins").checked) lines.addTo(map);
      else lines.remove();
    }
    const { place } = page.point;
    const holding = place ? outlines.features.filter(({ geometry }) => holds(geometry, place.wrap())) : [];
    const lack = means.hasFailed ? words.notLoaded : words.noData;
    byId("basin-means").replaceChildren(...holding.map((feature) => panelOf(feature, basins.get(feature.id), page.programme, lack)));
  }

  async function update() {
    const mine = ++turn;
    const { programme, film } = page;
    for (const id of ["basins-choice", "basins-list"]) reveal(id, programme.basins);
    if (!film.shown) return;
    if (outlines?.edition !== programme.basins) {
      const answer = programme.basins ? await askJson(apiUrl("basins/outlines/")).catch(() => null) : { features: [] };
      if (!answer) return;
      outlines = { ...answer, edition: programme.basins };
    }
    const time = startOf(film.shown);
    if (outlines.features.length > 0 && (means.programme !== programme || means.time !== time)) {
      const answer = await askJson(apiUrl("basins/", { time })).catch((error) => error);
      if (mine !== turn) return;
      means = Array.isArray(answer) ? { programme, time, basins: answer } : { hasFailed: answer.status !== 404 };
    }
    draw(new Map(means.basins?.map((basin) => [basin.id, basin])));
  }

  page.addEventListener("shown", update);
  byId("show-basins").addEventListener("change", update);
}
