// One mask on the map, with handles while it is chosen. A corner is [km east, km north] of the radar.

const ARC_STEP_DEG = 5;
const FEWEST_CORNERS = 3;

export const placeOf = ([east, north]) => [north, east];
export const cornerAt = ({ lat, lng }) => [lng, lat];

export function sector(fromDeg, toDeg, beyondKm, reachKm) {
  const spanDeg = (toDeg - fromDeg + 360) % 360 || 360;
  const steps = Math.ceil(spanDeg / ARC_STEP_DEG);
  const arc = (km) =>
    Array.from({ length: steps + 1 }, (_, step) => {
      const azimuth = ((fromDeg + (spanDeg * step) / steps) * Math.PI) / 180;
      return [km * Math.sin(azimuth), km * Math.cos(azimuth)];
    });
  // The chords of the outer arc must clear the last gate.
  return [...arc(1.01 * reachKm), ...(beyondKm ? arc(beyondKm).reverse() : [[0, 0]])];
}

export class Shape {
  #map;
  #handles = L.layerGroup();
  #onEdit;

  constructor(map, corners, { onClick, onEdit }) {
    this.corners = corners;
    this.#map = map;
    this.#onEdit = onEdit;
    this.outline = L.polygon(corners.map(placeOf), { className: "mask" }).on("click", onClick).addTo(map);
  }

  get isWhole() {
    return this.corners.length >= FEWEST_CORNERS;
  }

  choose(isChosen) {
    this.outline.getElement().classList.toggle("chosen", isChosen);
    if (isChosen) this.#placeHandles();
    else this.#handles.remove();
  }

  add(corner) {
    this.corners.push(corner);
    this.#redraw();
    this.#placeHandles();
  }

  remove() {
    this.outline.remove();
    this.#handles.remove();
  }

  #redraw() {
    this.outline.setLatLngs(this.corners.map(placeOf));
    this.#onEdit();
  }

  #placeHandles() {
    this.#handles.clearLayers().addTo(this.#map);
    this.corners.forEach((corner, index) => {
      const next = this.corners[(index + 1) % this.corners.length];
      const middle = corner.map((km, axis) => (km + next[axis]) / 2);
      this.#handle(middle, index + 1, "middle", 10).on("dragstart", () => this.corners.splice(index + 1, 0, middle));
      this.#handle(corner, index, "corner", 16).on("dblclick", () => {
        if (this.corners.length > FEWEST_CORNERS) this.corners.splice(index, 1);
        this.#redraw();
        this.#placeHandles();
      });
    });
  }

  #handle(corner, index, className, size) {
    const icon = L.divIcon({ className, iconSize: [size, size] });
    return L.marker(placeOf(corner), { icon, draggable: true, keyboard: false, zIndexOffset: size * 100 })
      .on("drag", ({ target }) => {
        this.corners[index] = cornerAt(target.getLatLng());
        this.#redraw();
      })
      .on("dragend", () => this.#placeHandles())
      .addTo(this.#handles);
  }
}
