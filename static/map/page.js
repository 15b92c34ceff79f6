// What the public and the members' map share: their parts, and what each does when another changes.

import { addressOf, go, readAddress } from "./address.js";
import { caption } from "./captions.js";
import { byId, reveal } from "./dom.js";
import { Film } from "./film.js";
import { offerForecast } from "./forecast.js";
import { chooseLegend, chosenLegend, legendSwitch, showLegend } from "./legend.js";
import { DETAIL_ZOOM, STREET_ZOOM } from "./pane.js";
import { Panes } from "./panes.js";
import { Point } from "./point.js";
import { firstProgramme } from "./programme.js";
import { radarsOf } from "./radars.js";
import { onFailure } from "./requests.js";
import { savedPlaces } from "./saved.js";
import { Search } from "./search.js";
import { offerSharing } from "./sharing.js";
import { broadEdges, otherThree, searchable } from "./views.js";

const TICK_MS = 1000;

// Fires "shown" when the step in sight or the point has changed, "pick" before a point is selected, and
// "refused" when the station does not give a tile or a value.
export class RainPage extends EventTarget {
  programme = firstProgramme;
  point = new Point();
  #linkedMs = readAddress().step; // the step that a shared link names, until it has been shown
  #reading;
  #isTouched = false; // until then the URL stays plain, and the view follows the data

  constructor() {
    super();
    const address = readAddress();
    // Banners and the panel take their room before the map measures its own.
    caption(this.programme.steps.at(-1), this.programme);
    this.point.select(address.point);
    this.panes = new Panes((pane) => this.#placeFirst(pane, address));
    this.film = new Film(this.panes);
    this.#follow(address);
    this.#wireMap();
    this.#wireControls();
    offerForecast(this);
    onFailure(() => this.update()); // each part asks for what it still lacks
    const tick = () => caption(this.film.shown ?? this.programme.steps.at(-1), this.programme);
    setInterval(tick, TICK_MS);
    document.addEventListener("visibilitychange", tick);
  }

  // Shows the step of that time, or else the newest.
  present(programme, time) {
    const hadBounds = this.programme.bounds;
    this.programme = programme;
    if (!hadBounds && programme.bounds && !this.#isTouched && !location.hash) this.panes.active.cover(programme.bounds, programme.sites);
    const linked = this.#linkedMs && programme.reel.find((step) => Date.parse(step.time) === this.#linkedMs);
    if (this.#linkedMs) reveal("step-gone", !linked);
    this.#linkedMs = null;
    return this.film.load(programme.reel, linked?.time ?? time, programme.forecast?.opens_at);
  }

  // While a newer film is being fetched, what the station refuses is grey and no failure.
  setMending(isMending) {
    if (isMending === this.point.reading.isMending) return;
    this.point.reading.isMending = isMending;
    byId("panes").classList.toggle("mending", isMending);
    reveal("failed", this.panes.hasFailed && !isMending);
    if (!isMending) this.update();
  }

  // Resolves once the value at the point has come, or has been refused.
  settled() {
    return this.#reading;
  }

  update() {
    const radars = radarsOf(this.film.shown?.frame, this.programme.sites);
    for (const pane of this.panes.all) {
      pane.mark(radars, byId("ranges").checked, savedPlaces());
      pane.pin(this.point.place);
    }
    this.#reading = this.point.update(this.film, this.programme);
    this.#remember();
    this.dispatchEvent(new Event("shown"));
  }

  #placeFirst(pane, { views: [view], point }) {
    if (view || point) pane.look(view ?? { ...point, zoom: DETAIL_ZOOM });
    else pane.cover(broadEdges(this.programme), this.programme.sites);
  }

  #follow(address) {
    chooseLegend(address.legend);
    showLegend();
    byId("ranges").checked = address.ranges;
    this.point.select(address.point);
    const others = address.views.length === 4 ? address.views.slice(1) : [];
    this.panes.arrange(others.map((view) => (pane) => pane.look(view)));
    this.#placeFirst(this.panes.active, address);
    go(new URL(location));
  }

  #remember() {
    if (this.#isTouched) go(this.#address());
  }

  #address(step) {
    const views = this.panes.all.map((pane) => pane.view);
    return addressOf({ views, point: this.point.place, step, legend: chosenLegend(), ranges: byId("ranges").checked });
  }

  // A link to the newest step stays one to the newest. Members' links keep the film too, which moves on.
  #link() {
    const { film, programme } = this;
    const step = !film.playing && film.shown?.time !== programme.newest && film.shown?.time;
    const url = this.#address(step);
    if (step && programme.history) url.searchParams.set("time", programme.history.end ?? programme.newest);
    return Object.assign(url, { pathname: url.pathname.replace("/embed/", "/") });
  }

  #select(place, name) {
    this.dispatchEvent(new Event("pick"));
    this.point.select(place, name);
    for (const { map } of this.panes.all) map.invalidateSize({ pan: false }); // the panel moves no map
    this.update();
  }

  #wireMap() {
    const refused = () => this.dispatchEvent(new Event("refused"));
    this.film.addEventListener("step", () => {
      caption(this.film.shown, this.programme);
      showLegend();
      this.update();
    });
    this.panes.addEventListener("moved", () => this.#remember());
    this.panes.addEventListener("settled", () => {
      if (this.panes.hasFailed) refused();
      reveal("failed", this.panes.hasFailed && !this.point.reading.isMending);
    });
    this.panes.addEventListener("pick", ({ detail: place }) => {
      this.film.pause();
      this.#select(place);
      this.panes.active.map.panInside(place, { padding: [30, 30], animate: false });
    });
    this.point.reading.addEventListener("outdated", refused);
    addEventListener("hashchange", () => {
      this.#follow(readAddress());
      this.#linkedMs = readAddress().step;
      this.present(this.programme, this.film.shown?.time);
    });
  }

  #wireControls() {
    const onClick = (id, act) => byId(id).addEventListener("click", act);
    for (const type of ["pointerdown", "keydown", "wheel", "click", "input"]) {
      document.addEventListener(type, () => (this.#isTouched = true), { capture: true, passive: true });
    }
    new Search(() => searchable(this.programme)).addEventListener("found", ({ detail: { place, bounds, title, isExact } }) => {
      // A tool that is taking places has the room beside the map.
      if (place && !this.panes.takePick) this.#select(place, title);
      if (place) this.panes.active.look({ ...place, zoom: isExact ? STREET_ZOOM : DETAIL_ZOOM });
      else this.panes.active.fit(bounds);
      this.panes.active.element.focus({ preventScroll: true }); // which also puts a phone's keyboard away
    });
    offerSharing(() => this.#link());
    this.point.offerSaving(() => this.update());
    byId("step").addEventListener("input", () => reveal("step-gone", false));
    onClick("broad", () => this.panes.active.fit(broadEdges(this.programme)));
    onClick("detailed", () => {
      const { map } = this.panes.active;
      const isInSight = this.point.place && map.getBounds().contains(this.point.place);
      this.panes.active.look({ ...(isInSight ? this.point.place : map.getCenter()), zoom: DETAIL_ZOOM });
    });
    onClick("four", () => {
      this.panes.arrange(this.panes.all.length > 1 ? [] : otherThree(this.programme));
      this.film.redraw();
    });
    const close = () => {
      this.#select(null);
      this.panes.active.element.focus({ preventScroll: true });
    };
    onClick("close-point", close);
    document.querySelector(".stage").addEventListener("keydown", ({ key }) => key === "Escape" && this.point.place && close());
    legendSwitch.addEventListener("change", () => this.film.redraw());
    byId("ranges").addEventListener("change", () => this.update());
  }
}
