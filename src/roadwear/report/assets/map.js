// The map and its controls. Leaflet pans and zooms; two canvases are redrawn when it comes to rest.

const byId = (id) => document.getElementById(id);
const MERCATOR = L.Projection.SphericalMercator;
const placeOf = (x, y) => MERCATOR.unproject(L.point(x, y));
const boundsOf = (box) => L.latLngBounds(placeOf(box[0], box[1]), placeOf(box[2], box[3]));
const FIT = { padding: [24, 24], maxZoom: 17, animate: false };
// More pins than this would hide the roads that they point to.
const MOST_PINS = 5;
const PIN_PIXELS = 22;

class Atlas {
  constructor(page) {
    this.page = page;
    this.roads = page.roads && new Roads(page.roads, page.unitsInAMetre);
    this.grid = new Grid(page.grid, page.unitsInAMetre);
    // The wheel scrolls the page until the map is clicked.
    this.map = L.map("map", { zoomSnap: 0, maxZoom: 19, minZoom: 0, scrollWheelZoom: false });
    this.map.on("focus", () => this.map.scrollWheelZoom.enable());
    this.map.on("blur", () => this.map.scrollWheelZoom.disable());
    this.map.attributionControl.setPrefix(false);
    const roadsSayAll = page.roads?.isWhole && !page.hasRemainder;
    this.home = boundsOf((roadsSayAll ? this.roads : this.grid).box);
    this.fit(this.home);
    L.control.scale({ imperial: false, maxWidth: 130 }).addTo(this.map);
    this.sheets = [this.sheet(this.grid, "grid", "Grid", "km²")];
    this.sheets.push(this.sheet(this.roads, "roads", "Roads", "km"));
    // Where every link is drawn, the cells say the same again and hide the palest lines.
    byId("show-grid").checked = !roadsSayAll;
    this.addHomeButton();
    this.addChoices();
    this.addList();
    this.map.on("moveend", () => this.draw());
    this.map.on("dragstart zoomanim", () => (this.fitted = null));
    this.map.on("click", (event) => this.pick(event.latlng));
    this.map.on("popupclose", () => this.picked && this.mark(null));
    matchMedia("print").addEventListener("change", () => this.resized());
    addEventListener("resize", () => this.resized());
    this.choose(page.lead);
  }

  fit(bounds) {
    this.map.fitBounds((this.fitted = bounds), FIT);
  }

  resized() {
    this.map.invalidateSize({ animate: false });
    if (this.fitted) this.fit(this.fitted);
  }

  sheet(layer, id, title, per) {
    const canvas = element("canvas", "");
    canvas.id = `${id}-canvas`;
    const box = byId(`show-${id}`);
    [box.disabled, box.checked] = [!layer, Boolean(layer)];
    box.addEventListener("change", () => this.refresh());
    // This overlay takes any element, and stretches it while the map zooms.
    const overlay = L.svgOverlay(canvas, this.home).addTo(this.map);
    return { layer, canvas, overlay, box, title, per };
  }

  addHomeButton() {
    const button = element("a", "", "⌂");
    Object.assign(button, { href: "#", id: "home", title: "Show all", role: "button" });
    L.DomEvent.disableClickPropagation(button).on(button, "click", (event) => {
      event.preventDefault();
      this.map.closePopup();
      this.mark(null);
      this.fit(this.home);
    });
    this.map.zoomControl.getContainer().append(button);
  }

  addChoices() {
    const { names, baseMaps } = this.page;
    for (const sum of new Set(names.map((name) => name.sum))) byId("pollutant").add(new Option(sum));
    byId("pollutant").addEventListener("change", ({ target }) => {
      const kin = names.filter((name) => name.sum === target.value);
      this.choose((kin.find((name) => name.source === this.name.source) ?? kin[0]).id);
    });
    byId("source").addEventListener("change", ({ target }) => this.choose(target.value));
    byId("base-map").addEventListener("change", ({ target }) => {
      this.tiles?.remove();
      byId("status").textContent = "";
      if (!target.value) return;
      const { url, credit } = baseMaps[target.value];
      this.tiles = L.tileLayer(url, { attribution: credit, maxZoom: 19 }).addTo(this.map);
      this.tiles.on("tileerror", () => {
        byId("status").textContent = "This base map did not load. Go online, or try the other.";
      });
    });
  }

  addList() {
    this.entries = [...document.querySelectorAll("[data-group]")].map((button, group) => {
      const lines = this.roads.linesOf(group);
      const show = () => {
        this.map.closePopup();
        this.mark({ group });
        this.fit(boundsOf(unite(lines.map((line) => line.box))).pad(0.1));
        byId("map").scrollIntoView({ block: "nearest" });
      };
      button.addEventListener("click", show);
      const { x, y } = this.roads.middleOf(lines);
      const iconSize = [PIN_PIXELS, PIN_PIXELS];
      const icon = L.divIcon({ className: "pin", html: `${group + 1}`, iconSize });
      const title = button.querySelector(".name").textContent;
      const pin = L.marker(placeOf(x, y), { icon, title, zIndexOffset: -100 * group });
      return { button, pin: pin.on("click", show) };
    });
  }

  choose(id) {
    this.name = this.page.names.find((name) => name.id === id);
    const kin = this.page.names.filter((name) => name.sum === this.name.sum);
    byId("source").replaceChildren(...kin.map((name) => new Option(name.source, name.id)));
    [byId("pollutant").value, byId("source").value] = [this.name.sum, id];
    for (const { layer } of this.sheets) layer?.choose(id);
    if (this.picked) this.picked.popup.setContent(this.picked.content());
    this.refresh();
  }

  refresh() {
    const shown = this.sheets.filter(({ box }) => box.checked).reverse();
    const legends = shown.map(({ layer, title, per }) =>
      legend(layer, title, this.name, per, this.page.isChange),
    );
    byId("legends").replaceChildren(...legends);
    // Under roads or over a base map, the grid steps back; its legend does so with it.
    if (byId("show-grid").checked) {
      const opacity = byId("show-roads").checked ? 0.62 : 0.85;
      this.sheets[0].overlay.setOpacity(opacity);
      legends.at(-1).querySelectorAll("li").forEach((swatch) => {
        const share = `${swatch.style.background} ${100 * opacity}%`;
        swatch.style.background = `color-mix(in srgb, ${share}, #fbfbfa)`;
      });
    }
    this.draw();
  }

  draw() {
    const size = this.map.getSize();
    if (!size.x || !size.y) return;
    const margin = size.multiplyBy(0.2).round(); // so that a short drag shows no bare edge
    const corners = [L.point(-margin.x, size.y + margin.y), L.point(size.x + margin.x, -margin.y)];
    const bounds = L.latLngBounds(corners.map((point) => this.map.containerPointToLatLng(point)));
    const [low, high] = [bounds.getSouthWest(), bounds.getNorthEast()].map((place) =>
      MERCATOR.project(place),
    );
    const metresInAPixel = (high.x - low.x) / (size.x + 2 * margin.x);
    const view = {
      box: [low.x, low.y, high.x, high.y],
      metresInAPixel,
      boldness: Math.min(2, Math.max(size.x < 500 ? 0.85 : 1.1, 1 + (this.map.getZoom() - 14) / 3)),
      hasGrid: byId("show-grid").checked,
      x: (x) => (x - low.x) / metresInAPixel,
      y: (y) => (high.y - y) / metresInAPixel,
    };
    const isPrint = matchMedia("print").matches;
    const density = isPrint ? 2.5 : Math.min(devicePixelRatio, 2);
    for (const { layer, canvas, overlay, box } of this.sheets) {
      canvas.width = Math.round(view.x(high.x) * density);
      canvas.height = Math.round(view.y(low.y) * density);
      overlay.setBounds(boundsOf(view.box));
      const context = canvas.getContext("2d");
      context.scale(density, density);
      if (box.checked) layer.draw(context, view);
      // Chromium prints a canvas as vectors, a few per cent too small for the pins and the scale
      // bar. Setting one pixel, in the unseen margin, makes it print the bitmap.
      if (isPrint && box.checked) context.putImageData(new ImageData(1, 1), 0, 0);
    }
    this.view = view;
    this.placePins();
  }

  placePins() {
    const taken = [];
    this.entries.forEach(({ button, pin }, group) => {
      const point = this.map.latLngToContainerPoint(pin.getLatLng());
      const isChosen = this.marked?.group === group;
      const fits = group < MOST_PINS && taken.every((other) => other.distanceTo(point) > PIN_PIXELS);
      if (fits) taken.push(point);
      if (byId("show-roads").checked && (isChosen || fits)) pin.addTo(this.map);
      else pin.remove();
      for (const node of [button, pin.getElement()]) node?.setAttribute("aria-pressed", isChosen);
    });
  }

  // Light up one link, or one entry of the list.
  mark(marked) {
    [this.marked, this.picked] = [marked, null];
    if (this.roads) {
      const { group } = this.roads.data;
      this.roads.isMarked = (link) => link === marked?.link || group[link] === marked?.group;
    }
    this.draw();
  }

  pick(place) {
    const { x, y } = MERCATOR.project(place);
    const reach = (matchMedia("(pointer: coarse)").matches ? 16 : 8) * this.view.metresInAPixel;
    const found = byId("show-roads").checked && this.roads.nearest(x, y, reach);
    const block = byId("show-grid").checked ? this.grid.blockAt(x, y) : undefined;
    this.mark(found ? { link: found.link } : null);
    if (!found && block === undefined) return;
    const content = found
      ? () => linkPopup(this.page, this.roads, found.link, this.name)
      : () => blockPopup(this.page, this.grid, block, this.name);
    const popup = L.popup({ minWidth: 200, maxWidth: 270 }).setContent(content());
    popup.setLatLng(found ? placeOf(found.x, found.y) : place).openOn(this.map);
    this.picked = { popup, content };
  }
}

let atlas;
unpackAll(JSON.parse(byId("map-data").textContent)).then((page) => {
  atlas = new Atlas(page);
  byId("map").dataset.readyMs = Math.round(performance.now());
});
