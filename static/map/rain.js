// The rain's tiles. A frame is loaded out of sight and then swapped in whole, so a film does not flicker.

import { inLegend } from "./legend.js";
import { words } from "./wording.js";

const MOST_LAYERS = 30; // the members' film with its forecast, and the grey of no data
const NO_FRAME = "";
// At these zooms a pixel already holds several cells, and wide rain can fill the pane with 0.5 MB for each step of the film.
const REGIONAL_ZOOMS = [6, 7, 8];
const LARGE_PANE_PIXELS = 600_000;

const FrameLayer = L.GridLayer.extend({
  initialize(template) {
    // With any interval, a quick drag would bare the base map, and that would say "dry".
    L.setOptions(this, { opacity: 0, updateWhenIdle: false, updateInterval: 0, keepBuffer: 0 });
    this.template = template;
  },

  // Leaflet's choice of the tiles' zoom. A large pane stretches those of the next zoom out.
  _clampZoom(zoom) {
    const { x, y } = this._map.getSize();
    return REGIONAL_ZOOMS.includes(zoom) && x * y > LARGE_PANE_PIXELS ? zoom - 1 : zoom;
  },

  createTile(place, done) {
    const tile = document.createElement("div");
    if (this.template === NO_FRAME) {
      queueMicrotask(() => done(null, tile));
      return tile;
    }
    const picture = Object.assign(new Image(), { alt: "", src: L.Util.template(this.template, place) });
    picture.decode().then(
      () => {
        tile.append(picture);
        tile.classList.add("drawn");
        done(null, tile);
      },
      (error) => {
        tile.textContent = words.notLoaded;
        tile.classList.add("failed");
        done(error, tile);
      },
    );
    return tile;
  },

  hasFailed() {
    return this.getContainer()?.querySelector(".failed") != null;
  },
});

// Fires "settled" when the frame in sight, or its set of tiles, may have changed.
export class Rain extends EventTarget {
  #map;
  #layers = new Map(); // by template, least recently used first
  #shown;
  #wanted;

  constructor(map) {
    super();
    this.#map = map;
    this.#shown = this.#layerFor(null).setOpacity(1);
    // Otherwise every move would fetch tiles for the whole film.
    map.on("movestart", () => this.#dropHidden(() => true));
  }

  get hasFailed() {
    return this.#shown.hasFailed();
  }

  prepare(frame) {
    this.#layerFor(frame);
  }

  // Resolves once each of the frame's tiles has come or failed.
  load(frame) {
    const layer = (this.#wanted = this.#layerFor(frame));
    return layer.isLoading() ? new Promise((ready) => layer.once("load", ready)) : Promise.resolve();
  }

  show(frame) {
    const layer = (this.#wanted = this.#layerFor(frame));
    this.#shown.setOpacity(0);
    this.#shown = layer.setOpacity(1);
    this.dispatchEvent(new Event("settled"));
  }

  retry() {
    this.#dropHidden((layer) => layer.hasFailed());
    if (this.hasFailed) this.#shown.redraw();
  }

  #layerFor(frame) {
    const template = frame ? inLegend(frame.tiles) : NO_FRAME;
    const layer = this.#layers.get(template) ?? this.#newLayer(template);
    this.#layers.delete(template);
    this.#dropHidden(() => this.#layers.size >= MOST_LAYERS);
    this.#layers.set(template, layer);
    return layer;
  }

  #newLayer(template) {
    const layer = new FrameLayer(template).addTo(this.#map);
    return layer.on("load tileerror", () => layer === this.#shown && this.dispatchEvent(new Event("settled")));
  }

  #dropHidden(unwanted) {
    for (const [template, layer] of this.#layers) {
      if (layer !== this.#shown && layer !== this.#wanted && unwanted(layer)) {
        layer.remove();
        this.#layers.delete(template);
      }
    }
  }
}
