// How far back a point's plot reaches, and the link to its CSV.

import { byId } from "../dom.js";
import { rainUrl } from "../requests.js";

const WHOLE_MIN = 5 * 1440;

// A span ends with the film. The longest is the whole history, unless staff are looking further back.
function spanOf({ history, newest }, lengthMin) {
  if (!history) return {};
  const isWhole = lengthMin === WHOLE_MIN && history.end >= history.start;
  const end = (!isWhole && history.end) || newest;
  return { start: new Date(Date.parse(end) - lengthMin * 60_000).toISOString(), end };
}

export function offerSpans(page) {
  const buttons = [...byId("spans").children];
  let lengthMin = Number(buttons[0].value);
  page.point.span = (programme) => spanOf(programme, lengthMin);
  for (const button of buttons) {
    button.addEventListener("click", () => {
      lengthMin = Number(button.value);
      for (const each of buttons) each.setAttribute("aria-pressed", each === button);
      page.update();
    });
  }
  page.addEventListener("shown", () => {
    if (page.point.place) byId("course-csv").href = rainUrl("series.csv", { ...page.point.query, ...spanOf(page.programme, WHOLE_MIN) });
  });
}
