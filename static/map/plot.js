// A point's course as bars. Missing is a grey band from top to bottom; dry is the bare base line.

import { drawing } from "./dom.js";
import { colourOf } from "./legend.js";
import { dayAndHourOf, hourOf, rateInWords } from "./wording.js";

const WIDTH = 320, HEIGHT = 118, LEFT = 28, TOP = 18, BASE = 100;
const MOST_BARS = 146;
const LEAST_BAR = 2.5; // so that the lightest rain is seen
const TOPS_MM_H = [2, 10, 20, 40, 60, 100, 200, 400, 700];
const HALF_DAY_MS = 12 * 3600_000;

// Like a zoomed-out tile, a bar of many steps keeps their heaviest rain, and any gap among them.
function barsOf(points) {
  const size = Math.ceil(points.length / MOST_BARS);
  return Array.from({ length: Math.ceil(points.length / size) }, (_, index) => {
    const rates = points.slice(index * size, (index + 1) * size).map((point) => point.rate_mm_h);
    const { time } = points[index * size];
    return { time, rate: Math.max(...rates), hasGap: rates.includes(null), last: points[index * size + rates.length - 1].time };
  });
}

export function timeWords(points) {
  return Date.parse(points.at(-1).time) - Date.parse(points[0].time) > HALF_DAY_MS ? dayAndHourOf : hourOf;
}

export function plot(points, shownTime) {
  const bars = barsOf(points);
  const inWords = timeWords(points);
  const width = (WIDTH - LEFT) / bars.length;
  const gap = width > 12 ? 2 : 0;
  const top = TOPS_MM_H.find((each) => bars.every((bar) => bar.rate <= each));
  const y = (rate) => BASE - ((BASE - TOP) * rate) / top;
  const text = (x, at, anchor, content) => drawing("text", { x, y: at, "text-anchor": anchor }, content);

  const columns = bars.map(({ time, rate, hasGap }, index) => {
    const x = LEFT + index * width;
    const height = Math.max(BASE - y(rate), LEAST_BAR);
    const parts = [
      drawing("title", {}, `${inWords(time)} ${rateInWords(hasGap && !rate ? null : rate)}`),
      drawing("rect", { class: hasGap ? "gap" : "measured", x, y: TOP, width, height: BASE - TOP }),
      rate > 0 && drawing("rect", { class: "bar", x: x + gap, y: BASE - height, width: width - 2 * gap, height, fill: colourOf(rate) }),
      !hasGap && drawing("path", { class: "base", d: `M${x} ${BASE + 0.5}h${width}` }),
      rate > 0 && drawing("path", { class: "cap", d: `M${x + gap} ${BASE - height}h${width - 2 * gap}` }),
    ];
    return drawing("g", {}, ...parts.filter(Boolean));
  });
  const scale = [0, top / 2, top].flatMap((rate) => [
    text(LEFT - 4, y(rate) + 3, "end", rate),
    ...(rate ? [drawing("path", { class: "grid", d: `M${LEFT} ${y(rate)}H${WIDTH}` })] : []),
  ]);
  const middle = bars.length >> 1;
  const times = [
    text(LEFT, HEIGHT - 4, "start", inWords(points[0].time)),
    bars.length > 4 && text(LEFT + (middle + 0.5) * width, HEIGHT - 4, "middle", inWords(bars[middle].time)),
    bars.length > 1 && text(WIDTH, HEIGHT - 4, "end", inWords(points.at(-1).time)),
  ];
  const shownMs = Date.parse(shownTime);
  const shown = bars.findIndex((bar) => Date.parse(bar.time) <= shownMs && shownMs <= Date.parse(bar.last));
  const cursor = shown >= 0 && drawing("path", { class: "cursor", d: `M${LEFT + (shown + 0.5) * width} ${TOP - 1}l-4 -7h8z` });
  const parts = [...columns, ...scale, text(0, 8, "start", "mm/h"), ...times, cursor];
  return drawing("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, "aria-hidden": true }, ...parts.filter(Boolean));
}
