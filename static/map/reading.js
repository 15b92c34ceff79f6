// The value at the selected point, in words, for the step in sight.

import { drawing, element } from "./dom.js";
import { colourOf } from "./legend.js";
import { askJson, isRefusal, rainUrl } from "./requests.js";
import { rateInWords, strengthOf, words, zonedHourOf } from "./wording.js";

function notesOn({ state, flags }) {
  const notes = flags.map((flag) => words.flags[flag] ?? flag);
  if (state === "missing") return [words.missingMeans, ...notes];
  return flags.includes("valid") ? notes : [words.filledIn, ...notes];
}

const OF_RATE = {
  url: (query) => rainUrl("", query),
  describe: (answer) => [rateInWords(answer.rate_mm_h), notesOn(answer), answer.rate_mm_h, strengthOf(answer.rate_mm_h)],
};

// The time by which the API knows a step: a forecast goes by its start.
export const startOf = (step) => step.ahead?.start ?? step.time;

// Whether an answer of the API is about the very frame in sight.
export const isAbout = (answer, step) => Date.parse(answer.time) === Date.parse(startOf(step)) && answer.version === step.frame.version;

// Fires "outdated" when the station no longer gives out the frame in sight.
export class Reading extends EventTarget {
  #box = document.querySelector(".reading");
  #answers = new Map(); // so that a film asks for each step once
  #turn = 0;
  #failedKey; // its failure stays in sight while it is asked for again

  isMending = false; // the page is fetching a newer film, so a refusal is no news
  // Where a step's value is asked for; and an answer's words, notes, colour (given as a rate) and strength.
  source = () => OF_RATE;

  forget() {
    this.#answers.clear();
    this.#failedKey = null;
  }

  async update(point, step, period, { quietly }) {
    const turn = ++this.#turn;
    this.#box.setAttribute("aria-live", quietly ? "off" : "polite");
    if (!step?.frame) return this.#write(step, words.noData);
    const { url: urlOf, describe } = this.source(step);
    const url = urlOf({ ...point, time: startOf(step), period });
    const key = `${url} ${step.frame.version}`;
    if (!this.#answers.has(key)) {
      if (key === this.#failedKey) this.#write(step, words.notLoaded, [words.unknown]);
      else this.#write(step, "…");
      const answer = await this.#ask(url, step);
      if (answer) this.#answers.set(key, answer);
      if (turn !== this.#turn) return;
    }
    const answer = this.#answers.get(key);
    if (answer) return this.#write(step, ...describe(answer));
    if (this.isMending) return;
    this.#failedKey = key;
    this.#write(step, words.notLoaded, [words.unknown]);
  }

  async #ask(url, step) {
    const answer = await askJson(url).catch((error) => error);
    if (isAbout(answer, step)) return answer;
    if (answer.state || isRefusal(answer)) this.dispatchEvent(new Event("outdated"));
    return null;
  }

  #write(step, value, notes = [], rate = null, strength = "") {
    const fill = rate > 0 ? colourOf(rate) : `var(${rate === 0 ? "--land" : "--missing"})`;
    const swatch = drawing("svg", { "aria-hidden": true }, drawing("rect", { width: "100%", height: "100%", fill }));
    const when = [step && zonedHourOf(step.time), step?.frame?.simulated && words.simulated].filter(Boolean);
    const lines = [
      element("p", { className: "value" }, swatch, element("strong", {}, value), " ", element("small", {}, when.join(" · "))),
      element("p", { className: "strength" }, strength),
      element("p", { className: "aside" }, notes.join(" · ")),
    ];
    if (lines.some((line, index) => !line.isEqualNode(this.#box.children[index] ?? null))) this.#box.replaceChildren(...lines);
  }
}
