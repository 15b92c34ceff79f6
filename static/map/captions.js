// What the page says about the step in sight: its time, its age, and all that is amiss with it.

import { byId, reveal, say } from "./dom.js";
import { inLegend } from "./legend.js";
import { clock } from "./programme.js";
import { ageInWords, dayOf, fill, hourOf, inZone, listOf, words } from "./wording.js";

const MOST_NAMES = 4;

export function caption(step, programme) {
  const frame = step?.frame;
  say("time", step ? hourOf(step.time) : "--:--");
  say("date", step ? inZone(dayOf(step.time), step.time) : "");
  if (step?.ahead) say("age", fill(words.ahead.lead, { minutes: step.ahead.lead_min }));
  else say("age", frame ? ageInWords(clock.ageMin(step.time)) : words.noData);
  byId("time").dateTime = step?.time ?? "";

  const { isOld, newest } = programme;
  say("old", isOld ? fill(words.old, { age: ageInWords(clock.ageMin(newest)) }) : "");
  byId("reload").classList.toggle("primary", isOld);

  const leftOut = (frame?.left_out ?? []).map((slug) => programme.sites[slug]?.name ?? slug);
  const sites = leftOut.length > MOST_NAMES ? leftOut.length : listOf(leftOut); // each is marked on the map
  say("left-out", leftOut.length ? fill(words.leftOut, { sites }) : "");
  reveal("simulated", (frame ? [frame] : programme.frames).some((each) => each.simulated));
  reveal("no-data", step && !frame);
  reveal("empty", !newest);

  if (frame) {
    const picture = new URL(inLegend(frame.image), location.href);
    picture.searchParams.set("lang", document.documentElement.lang);
    byId("picture").href = picture.pathname + picture.search;
  }
  else byId("picture").removeAttribute("href");
}
