// What the page says about the step in sight: its time, its age, and all that is amiss with it.

import { ageInWords, dayOf, fill, hourOf, inJst, listOf, words } from "./wording.js";

export function reveal(id, shown) {
  document.getElementById(id).hidden = !shown;
}

// Text that is set again would be read aloud again.
function say(id, text) {
  const element = document.getElementById(id);
  if (element.textContent !== text) element.textContent = text;
  element.hidden = !text;
}

export function caption(step, programme) {
  const frame = step?.frame;
  say("time", step ? hourOf(step.time) : "--:--");
  say("date", step ? inJst(dayOf(step.time)) : "");
  say("age", frame ? ageInWords(programme.ageMin(step.time)) : words.noData);
  document.getElementById("time").dateTime = step?.time ?? "";

  const newest = programme.steps.at(-1);
  say("old", programme.isOld ? fill(words.old, { age: ageInWords(programme.ageMin(newest.time)) }) : "");

  const leftOut = (frame?.left_out ?? []).map((slug) => programme.sites[slug]?.name ?? slug);
  say("left-out", leftOut.length ? fill(words.leftOut, { sites: listOf(leftOut) }) : "");
  reveal("simulated", (frame ? [frame] : programme.frames).some((each) => each.simulated));
  reveal("empty", !newest);
}
