// Towns' names: the main ones first, and no more than leave the rain in plain sight.

import { element } from "./dom.js";
import { places } from "./places.js";
import { LEAST_ZOOM_FOR_NAMES } from "./radars.js";

const MAIN_ZOOM = 6; // of prefectures' capitals
const CLEAR_PX = L.point(22, 17); // about a name, from its middle line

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

  #room(place, name) {
    const point = this.#map.project(place);
    return L.bounds(point.subtract(CLEAR_PX), point.add(CLEAR_PX).add([widthPx(name) - CLEAR_PX.x, 0]));
  }

  async #draw() {
    const { towns } = await places().catch(() => ({ towns: [] }));
    if (!this.#map.getContainer().isConnected) return;
    const zoom = this.#map.getZoom();
    const near = this.#map.getBounds().pad(0.2);
    const named = zoom < LEAST_ZOOM_FOR_NAMES ? [] : this.#radars;
    const taken = named.map(({ lat, lon, name }) => this.#room([lat, lon], name));
    this.#marks.clearLayers();
    for (const { name, place, leastZoom } of towns) {
      if (leastZoom > zoom) break;
      const room = near.contains(place) && this.#room(place, name);
      if (!room || taken.some((other) => other.intersects(room))) continue;
      taken.push(room);
      const className = leastZoom <= MAIN_ZOOM ? "town main" : "town";
      const icon = L.divIcon({ html: element("span", {}, name), className, iconSize: [6, 6] });
      L.marker(place, { icon, pane: "labels", interactive: false, keyboard: false }).addTo(this.#marks);
    }
  }
}
