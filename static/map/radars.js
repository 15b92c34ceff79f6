// A mark for each radar of the frame in sight. One that was left out is a ring.

const LEAST_ZOOM_FOR_NAMES = 7;

export class Radars {
  #marks = L.layerGroup();

  constructor(map) {
    this.#marks.addTo(map);
    const hideNames = () => map.getContainer().classList.toggle("zoomed-out", map.getZoom() < LEAST_ZOOM_FOR_NAMES);
    map.on("zoomend", hideNames);
    hideNames();
  }

  show(frame, sites) {
    this.#marks.clearLayers();
    for (const [slug, { name, lat, lon }] of Object.entries(sites)) {
      const leftOut = frame?.left_out.includes(slug);
      if (frame && !leftOut && !frame.sites.includes(slug)) continue;
      const html = Object.assign(document.createElement("span"), { textContent: name });
      const icon = L.divIcon({ html, className: leftOut ? "radar left-out" : "radar", iconSize: [12, 12] });
      L.marker([lat, lon], { icon, interactive: false, keyboard: false }).addTo(this.#marks);
    }
  }
}
