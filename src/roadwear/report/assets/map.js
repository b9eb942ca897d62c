// The map and its layers. Leaflet pans and zooms; two canvases are redrawn when it comes to rest.

const MERCATOR = L.Projection.SphericalMercator;
const placeOf = (x, y) => MERCATOR.unproject(L.point(x, y));
const boundsOf = (box) => L.latLngBounds(placeOf(box[0], box[1]), placeOf(box[2], box[3]));
const ZOOMS = { zoomSnap: 0, maxZoom: 19, minZoom: 0 };
const FIT = { padding: [24, 24], maxZoom: 17, animate: false };
const NARROW_PIXELS = 640;

class Atlas {
  constructor(page) {
    this.page = page;
    this.roads = page.roads && new Roads(page.roads, page.unitsInAMetre);
    this.grid = new Grid(page.grid, page.unitsInAMetre);
    this.receptors = page.receptors && new Receptors(this);
    // The wheel scrolls the page until the map is clicked.
    this.map = L.map("map", { ...ZOOMS, scrollWheelZoom: false, fadeAnimation: false });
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
    this.addBaseMaps();
    this.map.on("moveend", () => this.draw());
    this.map.on("dragstart zoomanim", () => (this.fitted = null));
    this.map.on("popupclose", () => this.closed());
    matchMedia("print").addEventListener("change", () => this.resized());
    addEventListener("resize", () => this.resized());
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

  addBaseMaps() {
    byId("base-map").addEventListener("change", ({ target }) => {
      this.tiles?.remove();
      byId("status").textContent = "";
      if (!target.value) return;
      const { url, credit } = this.page.baseMaps[target.value];
      this.tiles = L.tileLayer(url, { attribution: credit, maxZoom: 19 }).addTo(this.map);
      this.tiles.on("tileerror", () => {
        byId("status").textContent = "This base map did not load. Go online, or try the other.";
      });
    });
  }

  choose(name) {
    this.name = name;
    for (const { layer } of this.sheets) layer?.choose(name.id);
    this.receptors?.choose(name.id);
    this.opened?.popup.setContent(this.opened.content());
    this.refresh();
  }

  refresh() {
    const shown = this.sheets.filter(({ box }) => box.checked).reverse();
    const legends = shown.map(({ layer, title, per }) =>
      legend(layer, title, this.name, per, this.page.isChange),
    );
    byId("legends").replaceChildren(...legends, this.receptors?.legend(this.name) ?? "");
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
    if (!size.x || !size.y || !this.name) return;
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
      if (layer === this.roads) this.receptors?.draw(context, view);
      // Chromium prints a canvas as vectors, a few per cent too small for the pins and the scale
      // bar. Setting one pixel, in the unseen margin, makes it print the bitmap.
      if (isPrint && box.checked) context.putImageData(new ImageData(1, 1), 0, 0);
    }
    this.view = view;
    this.map.fire("drawn");
  }

  // Light up the links that `holds` tells, and outline a block of the grid.
  mark(marked) {
    this.marked = marked;
    if (this.roads) this.roads.isMarked = marked?.holds ?? (() => false);
    this.outline?.remove();
    if (marked?.block !== undefined) {
      const ring = this.grid.outline(marked.block);
      const corners = [0, 2, 4, 6].map((c) => placeOf(ring[c], ring[c + 1]));
      const style = { color: "#1c2430", weight: 2, fill: false, className: "cell-outline" };
      this.outline = L.polygon(corners, { ...style, interactive: false }).addTo(this.map);
    }
    this.draw();
  }

  // Zoom to some links and light them up.
  show(marked) {
    const lines = this.roads.linesOf(marked.holds);
    this.map.closePopup();
    if (!byId("show-roads").checked) byId("show-roads").click();
    this.mark(marked);
    if (lines.length) this.fit(boundsOf(unite(lines.map((line) => line.box))).pad(0.1));
    byId("map").scrollIntoView({ block: "nearest" });
  }

  // Open a pop-up that follows the choice. One that a key opened takes the focus, and gives it back.
  open(place, parts, marked, opener) {
    this.map.closePopup();
    this.mark(marked);
    const content = () => Object.assign(element("div", "", ...parts()), { tabIndex: -1 });
    const size = this.map.getSize();
    // On a wide map it keeps clear of the zoom buttons. On a narrow one they give way.
    const left = innerWidth > NARROW_PIXELS ? 54 : 6;
    const popup = L.popup({
      offset: [0, marked?.button ? -4 : 7], // clear of a pin
      minWidth: 230,
      maxWidth: Math.min(330, size.x - left - 44),
      maxHeight: size.y - 76,
      autoPanPaddingTopLeft: [left, 6],
    });
    popup.setLatLng(place).setContent(content()).openOn(this.map);
    [this.opened, this.fitted] = [{ popup, content, opener }, null];
    if (opener) popup.getContent().focus({ preventScroll: true });
  }

  closed() {
    const { opener } = this.opened ?? {};
    this.opened = null;
    if (this.marked?.isPassing) this.mark(null);
    opener?.focus({ preventScroll: true });
  }
}
