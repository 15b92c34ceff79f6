// Japan's prefectures and towns. publishing/pictures/basemap_build/ has the format.

import { basemapFile } from "./requests.js";
import { language } from "./wording.js";

const NEAR_M = 20_000;
const own = (english, japanese) => (language === "ja" ? japanese : english);

let loaded;

export async function places() {
  const file = await basemapFile("places");
  if (loaded) return loaded;
  const prefectures = file.prefectures.map(([english, japanese, ...bounds]) => ({
    name: own(english, japanese),
    names: [english, japanese],
    bounds,
  }));
  const towns = file.towns.map(([english, japanese, reading, prefecture, lat, lng, leastZoom]) => ({
    name: own(english, japanese),
    names: [english, japanese, reading],
    prefecture: prefectures[prefecture],
    place: L.latLng(lat, lng),
    leastZoom,
  }));
  return (loaded = { prefectures, towns });
}

export async function nearestTown(place) {
  let [nearest, leastM] = [null, NEAR_M];
  for (const town of (await places()).towns) {
    const distanceM = town.place.distanceTo(place);
    if (distanceM < leastM) [nearest, leastM] = [town, distanceM];
  }
  return nearest;
}
