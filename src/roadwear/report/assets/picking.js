// What the mouse, a finger or the Enter key finds on the map.

const REACH_PIXELS = { mouse: 8, finger: 22 };

function addPicking(atlas) {
  const { map, page, roads, grid } = atlas;
  const container = map.getContainer();

  function linkAt(place, pixels) {
    const { x, y } = MERCATOR.project(place);
    return byId("show-roads").checked && roads.nearest(x, y, pixels * atlas.view.metresInAPixel);
  }

  function pick(place, pixels, opener) {
    const receptor = atlas.receptors?.nearest(place, pixels);
    if (receptor !== undefined) return atlas.receptors.open(receptor, opener);
    const { x, y } = MERCATOR.project(place);
    const found = linkAt(place, pixels);
    let block;
    if (byId("show-grid").checked) {
      block = grid.blockAt(x, y) ?? (found ? grid.blockAt(found.x, found.y) : undefined);
      block ??= grid.nearest(x, y, pixels * atlas.view.metresInAPixel);
    }
    if (!found && block === undefined) return atlas.mark(null);
    const parts = () => [
      ...(found ? linkPart(page, roads, found.link, atlas.name) : []),
      ...(block === undefined ? [] : blockPart(page, grid, block, atlas.name, !found)),
    ];
    const marked = { holds: (link) => link === found?.link, block, isPassing: true };
    atlas.open(found ? placeOf(found.x, found.y) : place, parts, marked, opener);
  }

  let pointer = "mouse";
  container.addEventListener("pointerdown", (event) => (pointer = event.pointerType), true);
  map.on("click", ({ latlng }) => pick(latlng, REACH_PIXELS[pointer] ?? REACH_PIXELS.finger));
  container.addEventListener("keydown", ({ key, target }) => {
    if (key === "Escape") map.closePopup();
    if (key === "Enter" && target === container) pick(map.getCenter(), REACH_PIXELS.finger, target);
  });

  const tip = L.tooltip({ direction: "top", offset: [0, -6] });
  container.addEventListener("pointermove", (event) => {
    const isOnMap = !event.target.closest(".leaflet-popup, .leaflet-control, .pin");
    if (event.pointerType !== "mouse" || event.buttons || !isOnMap) return tip.remove();
    const place = map.mouseEventToLatLng(event);
    const receptor = atlas.receptors?.nearest(place, REACH_PIXELS.mouse);
    const found = receptor === undefined && linkAt(place, REACH_PIXELS.mouse);
    const text = found ? roads.titleOf(found.link) : atlas.receptors?.labelOf(receptor);
    container.style.cursor = found || text ? "pointer" : "";
    if (text) tip.setLatLng(place).setContent(element("span", "", text)).addTo(map);
    else tip.remove();
  });
  container.addEventListener("pointerleave", () => tip.remove());
  map.on("popupopen", () => tip.remove());
}
