// The slider and the play button.

import { hourOf, inJst, words } from "./wording.js";

const STEP_MS = 600;
const LAST_STEP_MS = 1800;

// Fires "step" once a step is in sight, and "play" when it starts to play.
export class Film extends EventTarget {
  #rain;
  #steps = [];
  #slider = document.getElementById("step");
  #button = document.getElementById("play");
  #playing = false;
  #timer;
  #turn = 0;

  shown = null;

  constructor(rain) {
    super();
    this.#rain = rain;
    this.#button.addEventListener("click", () => (this.#playing ? this.pause() : this.play()));
    this.#slider.addEventListener("input", () => {
      this.#setPlaying(false);
      this.#go(this.#slider.valueAsNumber);
    });
  }

  // Takes new steps, and shows the one of that time, or else the newest.
  load(steps, time) {
    this.#steps = steps;
    this.#slider.max = Math.max(steps.length - 1, 0);
    this.#slider.disabled = this.#button.disabled = steps.length < 2;
    for (const [id, step] of [["first-time", steps[0]], ["last-time", steps.at(-1)]]) {
      document.getElementById(id).textContent = step ? hourOf(step.time) : "";
    }
    const same = steps.findIndex((step) => step.time === time);
    return this.#go(same < 0 ? steps.length - 1 : same);
  }

  play() {
    this.#setPlaying(true);
    this.dispatchEvent(new Event("play"));
    this.#go(this.#after(this.#slider.valueAsNumber));
  }

  // Stops on the step in sight, even if the next is already on its way.
  pause() {
    if (!this.#playing) return;
    this.#setPlaying(false);
    const index = this.#steps.indexOf(this.shown);
    if (index >= 0) this.#go(index);
  }

  #setPlaying(playing) {
    this.#playing = playing;
    this.#button.textContent = playing ? words.pause : words.play;
  }

  #after(index) {
    return (index + 1) % this.#steps.length;
  }

  async #go(index) {
    const step = this.#steps[index] ?? null;
    const turn = ++this.#turn;
    clearTimeout(this.#timer);
    this.#slider.value = index;
    if (!(await this.#rain.show(step?.frame)) || turn !== this.#turn) return;
    if (step !== this.shown) {
      this.shown = step;
      const time = step ? inJst(hourOf(step.time)) : "";
      this.#slider.setAttribute("aria-valuetext", step?.frame ? time : `${time} ${words.noData}`);
      this.dispatchEvent(new Event("step"));
    }
    if (this.#playing && step) {
      const next = this.#after(index);
      this.#rain.prepare(this.#steps[next].frame);
      this.#timer = setTimeout(() => this.#go(next), next === 0 ? LAST_STEP_MS : STEP_MS);
    }
  }
}
