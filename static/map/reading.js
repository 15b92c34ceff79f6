// The value at a chosen point, in words, for the step in sight.

import { hourOf, inJst, words } from "./wording.js";

const TIMEOUT_MS = 10_000;

const element = (name, textContent) => Object.assign(document.createElement(name), { textContent });

function describe({ state, rate_mm_h, flags }) {
  const notes = flags.map((flag) => words.flags[flag] ?? flag);
  if (state === "missing") return [words.missing, words.missingMeans, ...notes];
  if (!flags.includes("valid")) notes.unshift(words.filledIn);
  return [state === "dry" ? words.dry : `${rate_mm_h.toFixed(rate_mm_h < 1 ? 2 : 1)} mm/h`, ...notes];
}

function placeInWords({ lat, lng }) {
  return `${Math.abs(lat).toFixed(3)}°${lat < 0 ? "S" : "N"} ${Math.abs(lng).toFixed(3)}°${lng < 0 ? "W" : "E"}`;
}

// Fires "outdated" when the station no longer gives out the frame in sight.
export class Reading extends EventTarget {
  #map;
  #popup = L.popup({ minWidth: 170, maxWidth: 240, closeOnClick: false });
  #content = Object.assign(document.createElement("div"), { className: "reading", role: "status" });
  #turn = 0;

  constructor(map) {
    super();
    this.#map = map;
    this.#popup.setContent(this.#content);
  }

  open(place) {
    this.#popup.setLatLng(place).openOn(this.#map);
    this.#popup.getElement().querySelector(".leaflet-popup-close-button").ariaLabel = words.close;
  }

  close() {
    this.#popup.close();
  }

  async update(step, period) {
    if (!this.#popup.isOpen()) return;
    const turn = ++this.#turn;
    const place = this.#popup.getLatLng().wrap();
    const small = [placeInWords(place), ...(step ? [inJst(hourOf(step.time))] : [])];
    if (!step?.frame) return this.#write([words.noData], small);
    if (step.frame.simulated) small.push(words.simulated);
    this.#write(["…"], small);
    const answer = await this.#ask(place, step, period).catch(() => null);
    if (turn === this.#turn) this.#write(answer ? describe(answer) : [words.noData, words.unknown], small);
  }

  async #ask({ lat, lng }, { time, frame }, period) {
    const query = new URLSearchParams({ lat, lon: lng, time, ...(period && { period }) });
    const url = `${this.#map.getContainer().dataset.rain}?${query}`;
    const response = await fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MS) });
    const answer = response.ok ? await response.json() : null;
    if (answer && Date.parse(answer.time) === Date.parse(time) && answer.version === frame.version) return answer;
    if (response.status < 500) this.dispatchEvent(new Event("outdated"));
    return null;
  }

  #write([value, ...notes], small) {
    const lines = notes.map((note) => element("p", note));
    this.#content.replaceChildren(element("strong", value), ...lines, element("small", small.join(" · ")));
    this.#popup.update();
  }
}
