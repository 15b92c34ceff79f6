// What there is to show. The server writes it into the page: see publishing/page/programme.py.

const TIMEOUT_MS = 10_000;
const OLD_AFTER_MIN = 10;

class Programme {
  #clockErrorMs;

  constructor(page) {
    const { now, period, steps, sites } = JSON.parse(page.getElementById("programme").textContent);
    Object.assign(this, { period, steps, sites });
    this.frames = steps.map((step) => step.frame).filter(Boolean);
    this.#clockErrorMs = Date.now() - Date.parse(now);
  }

  ageMin(time) {
    return (Date.now() - this.#clockErrorMs - Date.parse(time)) / 60_000;
  }

  get isOld() {
    return !this.period && this.steps.length > 0 && this.ageMin(this.steps.at(-1).time) >= OLD_AFTER_MIN;
  }

  get isFilling() {
    if (this.frames.length === 0) return true;
    return this.frames.at(-1).simulated && !this.isOld && this.frames.length < this.steps.length;
  }
}

export const firstProgramme = () => new Programme(document);

export async function fetchProgramme() {
  const response = await fetch(location.href, { signal: AbortSignal.timeout(TIMEOUT_MS) });
  if (response.status === 403) location.reload(); // the period link has expired, and that page says so
  if (!response.ok) throw new Error(`The page answered ${response.status}`);
  return new Programme(new DOMParser().parseFromString(await response.text(), "text/html"));
}
