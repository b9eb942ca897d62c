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
    let lines = atlas.roads.linesOf(holds);
    if (street) lines = changingMost(atlas, lines);
    if (!lines.length) return { button };
    // The middle first, and then other places on the road for when another pin is in the way.
    const some = lines.filter((_, index) => index % Math.ceil(lines.length / 20) === 0);
    const places = [lines, ...some.map((line) => [line])]
      .map((each) => atlas.roads.middleOf(each))
      .map(({ x, y }) => placeOf(x, y));
    const iconSize = [PIN_PIXELS, PIN_PIXELS];
    const icon = L.divIcon({ className: "pin", html: `${place + 1}`, iconSize });
    const pin = L.marker(places[0], { icon, title, zIndexOffset: -100 * place });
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
    return { button, pin, title, places };
  }

  place() {
    const { map, marked } = this.atlas;
    const [taken, key] = [[], []];
    const isFree = (at) => taken.every((each) => each.distanceTo(map.project(at)) > PIN_PIXELS);
    this.entries.forEach(({ button, pin, title, places }, place) => {
      const isChosen = marked?.button === button;
      button.setAttribute("aria-pressed", isChosen);
      if (!pin) return;
      const free = place < MOST_PINS ? places.find(isFree) : undefined;
      if (free) taken.push(map.project(free));
      if (!byId("show-roads").checked || !(isChosen || free)) return pin.remove();
      pin.setLatLng(free ?? places[0]);
      pin.addTo(map).getElement().setAttribute("aria-pressed", isChosen);
      key.push(element("li", "", element("span", "rank", place + 1), title));
    });
    byId("pin-key").replaceChildren(...key);
  }
}

// A street may change in one part alone, and its pin belongs there.
function changingMost({ roads, name }, lines) {
  const sizes = lines.map(({ link }) => Math.abs(roads.valueAt(name.id, link)));
  const most = sizes.reduce((a, b) => Math.max(a, b), 0);
  return lines.filter((_, index) => sizes[index] >= most / 2);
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
