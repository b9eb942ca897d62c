// The entries of the ranked list, and their pins on the map.

// More pins than this would hide the roads that they point to.
const MOST_PINS = 5;
const PIN_PIXELS = 22;

class Pins {
  constructor(atlas) {
    [this.atlas, this.entries] = [atlas, []];
    atlas.map.on("drawn", () => this.place());
  }

  // Take up the list that the page shows now.
  renew() {
    const { atlas } = this;
    if (atlas.marked?.button) {
      atlas.map.closePopup();
      atlas.mark(null);
    }
    for (const { pin } of this.entries) pin?.remove();
    const buttons = [...document.querySelectorAll(".ranked button")];
    this.entries = buttons
      .filter((button) => !button.closest("[hidden]"))
      .map((button, place) => this.entry(button, place));
    this.place();
  }

  entry(button, place) {
    const { atlas } = this;
    const { group, street, kind } = button.dataset;
    const holds = street
      ? atlas.roads.onStreet(street, kind === "number")
      : (link) => atlas.roads.corridorOf[link] === Number(group);
    const marked = { holds, button };
    button.onclick = () => atlas.show(marked);
    const words = [...button.querySelectorAll(".name, .where")].map((each) => each.textContent);
    const title = words.join(", ");
    const lines = atlas.roads.linesOf(holds);
    if (!lines.length) return { button };
    const { x, y } = atlas.roads.middleOf(lines);
    const iconSize = [PIN_PIXELS, PIN_PIXELS];
    const icon = L.divIcon({ className: "pin", html: `${place + 1}`, iconSize });
    const pin = L.marker(placeOf(x, y), { icon, title, zIndexOffset: -100 * place });
    const open = (opener) => {
      atlas.show(marked);
      atlas.open(pin.getLatLng(), () => entryPart(button, title), marked, opener);
    };
    pin.on("click", () => open());
    pin.on("keydown", ({ originalEvent }) => {
      if (!["Enter", " "].includes(originalEvent.key)) return;
      L.DomEvent.stop(originalEvent);
      open(pin.getElement());
    });
    pin.on("add", () => pin.getElement().setAttribute("aria-label", `${place + 1}. ${title}`));
    return { button, pin, title };
  }

  place() {
    const { map, marked } = this.atlas;
    const [taken, key] = [[], []];
    this.entries.forEach(({ button, pin, title }, place) => {
      const isChosen = marked?.button === button;
      button.setAttribute("aria-pressed", isChosen);
      if (!pin) return;
      const point = map.latLngToContainerPoint(pin.getLatLng());
      const fits = place < MOST_PINS && taken.every((each) => each.distanceTo(point) > PIN_PIXELS);
      if (fits) taken.push(point);
      if (!byId("show-roads").checked || !(isChosen || fits)) return pin.remove();
      pin.addTo(map).getElement().setAttribute("aria-pressed", isChosen);
      key.push(element("li", "", element("span", "rank", place + 1), title));
    });
    byId("pin-key").replaceChildren(...key);
  }
}

// A pin's pop-up says what its entry says, under the list's own line on the unit.
function entryPart(button, title) {
  const unit = button.closest("[data-list], [data-follows]").querySelector("p");
  return [
    element("h3", "", `${button.querySelector(".rank").textContent}. ${title}`),
    element("p", "value", button.querySelector(".amount").textContent),
    element("p", "small", unit.firstChild.textContent),
    ...[...button.querySelectorAll(".why, .flag")].map((each) => each.cloneNode(true)),
  ];
}
