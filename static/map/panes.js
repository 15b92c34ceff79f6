// One pane, or four with a place and a zoom each. The toolbar acts on the one last used.

import { byId } from "./dom.js";
import { Pane } from "./pane.js";
import { fill, words } from "./wording.js";

const DOUBLE_CLICK_MS = 250;

// Fires "moved", "settled" (see rain.js), and "pick" with the place in `detail`.
export class Panes extends EventTarget {
  all = [];
  active;
  takePick = null; // while a tool sets this, it gets the places and "pick" is not fired
  #clickTimer;

  constructor(place) {
    super();
    this.#activate(this.#add(place));
    this.#name();
    // Leaflet gives a map focus on a click too, so :focus-visible cannot tell when to mark its centre.
    for (const type of ["keyup", "pointerdown"]) {
      document.addEventListener(type, () => byId("panes").classList.toggle("by-keys", type === "keyup"));
    }
  }

  get hasFailed() {
    return this.all.some((pane) => pane.rain.hasFailed);
  }

  // Keeps the active pane, and adds one for each of `places`.
  arrange(places) {
    const kept = this.active;
    const { view } = kept;
    for (const pane of this.all) if (pane !== kept) pane.remove();
    this.all = [kept];
    byId("panes").classList.toggle("four", places.length > 0);
    byId("four").setAttribute("aria-pressed", places.length > 0);
    kept.look(view);
    for (const place of places) this.#add(place);
    this.#name();
  }

  prepare(frame) {
    for (const pane of this.all) pane.rain.prepare(frame);
  }

  load(frame) {
    return Promise.all(this.all.map((pane) => pane.rain.load(frame)));
  }

  show(frame) {
    for (const pane of this.all) pane.rain.show(frame);
  }

  retry() {
    for (const pane of this.all) pane.rain.retry();
  }

  #add(place) {
    const pane = new Pane(place);
    const tell = (name, detail) => this.dispatchEvent(new CustomEvent(name, { detail }));
    const pick = (picked) => (this.takePick ? this.takePick(picked) : tell("pick", picked));
    let wasActive = true;
    pane.rain.addEventListener("settled", () => tell("settled"));
    pane.element.addEventListener("pointerdown", () => {
      wasActive = pane === this.active;
      this.#activate(pane);
    });
    pane.element.addEventListener("focusin", () => this.#activate(pane));
    pane.element.addEventListener("keydown", (event) => {
      if (event.key === "Enter" && event.target === pane.element) pick(pane.map.getCenter());
    });
    pane.map.on("moveend", () => tell("moved"));
    pane.map.on("click dblclick", ({ type, latlng }) => {
      clearTimeout(this.#clickTimer); // a double click only zooms, and the first in another pane only chooses it
      if (type === "click" && wasActive) this.#clickTimer = setTimeout(() => pick(latlng), DOUBLE_CLICK_MS);
    });
    this.all.push(pane);
    return pane;
  }

  #activate(pane) {
    this.active?.element.classList.remove("active");
    this.active = pane;
    pane.element.classList.add("active");
  }

  #name() {
    this.all.forEach((pane, index) => {
      const which = this.all.length > 1 ? `${fill(words.pane, { number: index + 1 })} ` : "";
      pane.element.setAttribute("aria-label", which + words.map);
    });
  }
}
