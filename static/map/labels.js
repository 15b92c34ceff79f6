// Towns' names: the main ones first, and no more than leave the rain in plain sight.

import { element } from "./dom.js";
import { places } from "./places.js";
import { LEAST_ZOOM_FOR_NAMES } from "./radars.js";

const MAIN_ZOOM = 6; // of prefectures' capitals
const CLEAR_PX = L.point(22, 17); // about a name, from its middle line
const TOUCHING_PX = L.point(4, 7);

const widthPx = (name) => [...name].reduce((sum, letter) => sum + (letter > "\u2e7f" ? 12 : 7), 8);

export class Labels {
  #map;
  #marks = L.layerGroup();
  #radars = [];

  constructor(map) {
    this.#map = map;
    map.createPane("labels").style.zIndex = 610;
    this.#marks.addTo(map);
    map.on("moveend", () => this.#draw());
  }

  keepClearOf(radars) {
    this.#radars = radars;
    this.#draw();
  }

  #room(place, name, margin) {
    const point = this.#map.project(place);
    return L.bounds(point.subtract(margin), point.add([widthPx(name), margin.y]));
  }

  async #draw() {
    const { towns } = await places().catch(() => ({ towns: [] }));
    if (!this.#map.getContainer().isConnected) return;
    const zoom = this.#map.getZoom();
    const near = this.#map.getBounds().pad(0.2);
    const named = zoom < LEAST_ZOOM_FOR_NAMES ? [] : this.#radars;
    const radars = named.map(({ lat, lon, name }) => this.#room([lat, lon], name, TOUCHING_PX));
    const taken = [];
    this.#marks.clearLayers();
    for (const { name, place, leastZoom } of towns) {
      if (leastZoom > zoom) break;
      if (!near.contains(place)) continue;
      const isMain = leastZoom <= MAIN_ZOOM;
      const room = this.#room(place, name, CLEAR_PX);
      const least = isMain ? this.#room(place, name, TOUCHING_PX) : room; // people find their way by the capitals
      if (taken.some((other) => other.intersects(room)) || radars.some((radar) => radar.intersects(least))) continue;
      taken.push(room);
      const className = isMain ? "town main" : "town";
      const icon = L.divIcon({ html: element("span", {}, name), className, iconSize: [6, 6] });
      L.marker(place, { icon, pane: "labels", interactive: false, keyboard: false }).addTo(this.#marks);
    }
  }
}
