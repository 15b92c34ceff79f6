// The station's time. The reader's clock may be wrong, or be reset, and the page may come from a cache.

import { ask } from "./requests.js";

const LEAST_JUMP_MS = 1000;

const readClocks = () => ({ wall: Date.now(), steady: performance.now() });

export class Clock {
  #stationMs;
  #last;

  constructor(pageTime) {
    // A restored tab shows a stored page of any age. Until the station answers, believe the later clock.
    const isStored = performance.getEntriesByType("navigation")[0]?.transferSize === 0;
    this.#set(Math.max(Date.parse(pageTime), isStored ? Date.now() : 0));
    this.#check();
    addEventListener("online", () => this.#check());
    document.addEventListener("visibilitychange", () => document.hidden || this.#check());
  }

  ageMin(time) {
    const now = readClocks();
    const wallMs = now.wall - this.#last.wall;
    const steadyMs = now.steady - this.#last.steady;
    // The steady clock stops in sleep, and the wall clock can be set back. Neither may make data look fresh.
    const jumped = Math.abs(wallMs - steadyMs) > LEAST_JUMP_MS;
    this.#set(this.#stationMs + (jumped ? Math.max(wallMs, steadyMs) : steadyMs));
    if (jumped) this.#check();
    return (this.#stationMs - Date.parse(time)) / 60_000;
  }

  // Any answer tells the time, even an error or the emergency page.
  learnFrom({ headers }) {
    const sentMs = Date.parse(headers.get("Date")) + 1000 * Number(headers.get("Age"));
    if (sentMs) this.#set(sentMs);
  }

  #set(stationMs) {
    this.#stationMs = stationMs;
    this.#last = readClocks();
  }

  #check() {
    ask("/", { method: "HEAD", cache: "no-store" }).then((answer) => this.learnFrom(answer), () => {});
  }
}
