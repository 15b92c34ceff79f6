// One map: base map, rain, radars, names and the selected point.

import { addBasemap, addBaseTiles, boundsOf, WORLD } from "./basemap.js";
import { byId, element } from "./dom.js";
import { Labels } from "./labels.js";
import { Radars } from "./radars.js";
import { Rain } from "./rain.js";
import { words } from "./wording.js";

export const DETAIL_ZOOM = 11; // a 250 m cell is about four pixels
export const prefersStillness = matchMedia("(prefers-reduced-motion: reduce)").matches;

const { baseTiles } = document.querySelector("main").dataset;

export class Pane {
  #radars;
  #labels;
  #marked;
  #resizing;
  #pin = L.marker([0, 0], {
    icon: L.divIcon({ className: "pin", iconSize: [20, 20] }),
    interactive: false,
    keyboard: false,
    pane: "tooltipPane", // over the names
  });

  // `place` gives the new map its first view. Nothing is fetched before that.
  constructor(place) {
    this.element = byId("panes").appendChild(element("div", { className: "pane" }));
    this.element.setAttribute("role", "application");
    this.map = L.map(this.element, {
      minZoom: 2,
      maxZoom: baseTiles ? 15 : 13,
      maxBounds: WORLD,
      fadeAnimation: false,
      zoomAnimation: !prefersStillness,
      zoomControl: false,
      attributionControl: false,
      trackResize: false,
    });
    place(this);
    this.map.getPane("mapPane").setAttribute("aria-hidden", "true");
    L.control.zoom({ zoomInTitle: words.zoomIn, zoomOutTitle: words.zoomOut }).addTo(this.map);
    L.control.scale({ imperial: false }).addTo(this.map);
    this.rain = new Rain(this.map);
    this.#radars = new Radars(this.map);
    this.#labels = new Labels(this.map);
    addBasemap(this.map);
    if (baseTiles) addBaseTiles(this.map, baseTiles);
    this.#resizing = new ResizeObserver(() => this.map.invalidateSize());
    this.#resizing.observe(this.element);
  }

  get view() {
    return { zoom: this.map.getZoom(), ...this.map.getCenter() };
  }

  look({ zoom, lat, lng }) {
    this.map.invalidateSize().setView([lat, lng], zoom, { animate: false });
  }

  fit(edges) {
    this.map.invalidateSize().fitBounds(boundsOf(edges), { animate: false, maxZoom: DETAIL_ZOOM });
  }

  mark(radars, withRanges) {
    const marked = JSON.stringify([radars, withRanges]);
    if (marked === this.#marked) return;
    this.#marked = marked;
    this.#radars.show(radars, withRanges);
    this.#labels.keepClearOf(radars);
  }

  pin(place) {
    if (place) this.#pin.setLatLng(place).addTo(this.map);
    else this.#pin.remove();
  }

  remove() {
    this.#resizing.disconnect();
    this.map.remove();
    this.element.remove();
  }
}
