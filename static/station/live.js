// Keeps each element marked data-live in step with the server, and says so when it cannot.

import { EVERY_MS, load, update } from "./regions.js";

async function refresh() {
  let lost = false;
  try {
    update(await load(location.href));
  } catch {
    lost = true;
  }
  document.getElementById("lost").hidden = !lost;
  document.body.classList.toggle("out-of-date", lost);
  setTimeout(refresh, EVERY_MS);
}

setTimeout(refresh, EVERY_MS);
