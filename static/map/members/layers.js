// What fills the map: the rain rate, or a sum. The station makes the film of either; the colours are the same.

import { byId, reveal, say } from "../dom.js";
import { sumUrl } from "../requests.js";
import { fill, rateInFigures, words } from "../wording.js";

const LEAST_SHARE = 0.9; // of its minutes, for a cell to have a sum

export const amountInWords = (amount) => `${rateInFigures(amount)} mm`;

// The rate that has the same colour.
function shadeOf(amount, layer) {
  if (!amount) return amount;
  const step = words.layers[layer].steps.findLastIndex((from) => amount >= from);
  return step < 0 ? Number.MIN_VALUE : words.layers[""].steps[step];
}

function notesOn({ state, measured_mm, measured_min, window_min, factor }) {
  const minutes = { measured: measured_min, all: window_min };
  const notes = [
    state === "missing" && measured_min === 0 && words.missingMeans,
    state === "missing" && measured_min > 0 && fill(words.sums.tooFew, minutes),
    state === "missing" && measured_mm > 0 && fill(words.sums.atLeast, { amount: amountInWords(measured_mm) }),
    state !== "missing" && measured_min < window_min && fill(words.sums.madeUp, minutes),
    state === "rain" && factor && fill(words.sums.factor, { factor: factor.toFixed(2) }),
  ];
  return notes.filter(Boolean);
}

const ofSum = (layer) => ({
  url: (query) => sumUrl(layer, "point/", query),
  describe: (answer) => [
    { rain: amountInWords(answer.sum_mm), dry: words.dry, missing: words.missing }[answer.state],
    [words.layers[layer].title, ...notesOn(answer)],
    shadeOf(answer.sum_mm, layer),
  ],
});

function remarkOn({ layer, frame }) {
  if (!frame) return layer.endsWith("-adjusted") ? words.sums.noGauges : "";
  const { framed_min: measured, window_min: all, settled, score } = frame;
  const [radar, adjusted] = [score?.radar_rmse_mm, score?.adjusted_rmse_mm].map((error) => error?.toFixed(1));
  const remarks = [
    measured < LEAST_SHARE * all && fill(words.sums.tooFewFrames, { measured, all }),
    !settled && words.sums.unsettled,
    score && fill(words.sums.score, { ...score, radar, adjusted }),
  ];
  return remarks.filter(Boolean).join(" ");
}

function relabel({ unit, steps }) {
  for (const legend of byId("legends").children) {
    [...legend.querySelectorAll(".rates span")].slice(1).forEach((label, index) => {
      label.textContent = steps[index];
      label.classList.toggle("long", steps[index] >= 100);
    });
    legend.querySelector(".unit").textContent = unit;
  }
}

// `choose` fetches the film of a layer. The legend changes only with the picture.
export function offerLayers(page, choose) {
  const chooser = byId("layer");
  const { reading } = page.point;
  const ofRate = reading.source;
  reading.source = (step) => (step.layer ? ofSum(step.layer) : ofRate(step));
  chooser.value = page.programme.layer ?? "";
  chooser.addEventListener("change", () => choose(chooser.value));
  page.film.addEventListener("step", () => {
    const step = page.film.shown;
    relabel(words.layers[step?.layer ?? ""]);
    say("layer-says", step?.layer ? remarkOn(step) : "");
    reveal("why", !step?.layer);
  });
}
