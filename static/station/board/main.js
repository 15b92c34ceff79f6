// Keeps the board current and sounding. When it cannot be current, it says so and shows nothing as well.

import { EVERY_MS, SignedOut, load, update } from "../regions.js";
import { Sound } from "./sound.js";

const byId = (id) => document.getElementById(id);
const TITLE = document.title;
const FAILURES_TO_SOUND = 2; // one lost request is shown, and wakes nobody

const sound = new Sound(show);
let lost = ""; // or "server", or "session"
let failures = 0;
let hushed = ""; // the fault that was silenced in this tab
let dueAt = performance.now() + EVERY_MS;
let requests = Promise.resolve();

// What no alarm can tell, since whatever would raise it is out of reach or dead.
function fault() {
  if (failures >= FAILURES_TO_SOUND) return lost;
  return "unwatched" in byId("headline").dataset ? "unwatched" : "";
}

function show() {
  if (hushed !== fault()) hushed = "";
  const faultSounds = fault() !== hushed;
  // Without the station an alarm cannot be acknowledged, so then silencing covers it too.
  const level = faultSounds ? "critical" : lost && hushed ? "" : byId("headline").dataset.sound;
  sound.keep(level);
  document.title = lost || level ? `(!) ${TITLE}` : TITLE;
  byId("hush").hidden = !faultSounds;
  byId("allow-sound").hidden = sound.state !== "blocked";
  byId("try-sound").hidden = sound.state !== "allowed";
  byId("no-sound").hidden = sound.state !== "absent";
  byId("lost-server").hidden = lost !== "server";
  byId("lost-session").hidden = lost !== "session";
  byId("board").classList.toggle("is-lost", Boolean(lost));
  if (lost) doubtEverything();
}

function doubtEverything() {
  const { unknown } = byId("board").dataset;
  for (const state of document.querySelectorAll(".state.ok")) {
    state.classList.replace("ok", "unknown");
    state.title = unknown;
    state.querySelector(".said-aloud")?.replaceChildren(` ${unknown} `);
  }
}

// One at a time, so that an older answer never undoes an acknowledgement. Gives the page, or null.
function ask(url, options) {
  requests = requests.then(async () => {
    let page = null;
    try {
      const fresh = await load(url, options);
      update(fresh);
      // Signing in again, in any tab, changes the token.
      byId("acknowledge").csrfmiddlewaretoken.value = fresh.querySelector("[name=csrfmiddlewaretoken]").value;
      [page, lost, failures] = [fresh, "", 0];
    } catch (error) {
      lost = error instanceof SignedOut ? "session" : "server";
      failures += 1;
    }
    show();
    return page;
  });
  return requests;
}

async function tick() {
  if (performance.now() < dueAt) return;
  dueAt = Infinity;
  await ask(location.href);
  dueAt = performance.now() + EVERY_MS;
}

// Not by loading a new page, for which the browser might block sound again.
async function acknowledge(event) {
  event.preventDefault();
  const body = new FormData(event.target, event.submitter);
  const page = await ask(event.target.action, { method: "POST", body });
  const said = byId("said");
  said.textContent = page ? (page.querySelector(".banner")?.textContent ?? "") : said.dataset.failed;
  said.hidden = !said.textContent;
}

byId("acknowledge").addEventListener("submit", acknowledge);
byId("try-sound").addEventListener("click", () => sound.once());
byId("hush").addEventListener("click", () => {
  hushed = fault();
  show();
});
for (const type of ["click", "keydown"]) document.addEventListener(type, () => sound.allow());
new Worker(new URL("ticks.js", import.meta.url)).addEventListener("message", tick);
setInterval(tick, EVERY_MS); // in case the worker cannot start
show();
