// Find a street by its name or number.

const MOST_FOUND = 6;

function addSearch(atlas) {
  const { page, roads } = atlas;
  const streets = new Streets(page.streets);
  const { count, among, size, isNumber } = streets.data;
  const lead = page.names.find((name) => name.id === page.lead);

  function entry(street, name) {
    const label = streets.labelOf(street);
    const holds = roads.onStreet(label, isNumber[street]);
    let [drawnKm, corridor] = [0, Infinity];
    roads.corridorOf.forEach((own, link) => {
      if (!holds(link)) return;
      drawnKm += roads.data.size[link];
      if (own >= 0) corridor = Math.min(corridor, own);
    });
    const value = streets.valueAt(name.id, street);
    const { rank, among: peers, kind } = streets.rankOf(street, name.id);
    const [measure, list] = page.isChange ? ["change", "stretch"] : ["total", "corridor"];
    const lines = [
      `${amount(value, name, page.isChange)} of ${name.label} a year, on all its links.`,
      value && `Rank ${whole(rank)} of ${whole(peers)} ${kind} by ${measure}.`,
      corridor < Infinity && `Its top ${list} ranks ${corridor + 1}.`,
      drawnKm < 0.999 * size[street] &&
        `The map draws ${written(drawnKm)} of its ${written(size[street])}\u00a0km.`,
    ];
    const figures = element("span", "small", lines.filter(Boolean).join(" "));
    const button = element("button", "", element("strong", "", label), figures);
    button.addEventListener("click", () => atlas.show({ holds }));
    return button;
  }

  function search() {
    const text = byId("search").value;
    if (!searchKey(text)) return byId("found").replaceChildren();
    const found = streets.matching(text, atlas.name.id);
    const notes = [
      !found.length && "No street here has that name or number.",
      found.length > MOST_FOUND && `These are ${MOST_FOUND} of ${whole(found.length)} that match.`,
      count < among &&
        `The search and its ranks know only the top ${whole(count)} of ${whole(among)} names ` +
          `and numbers, by ${lead.label}.`,
    ];
    byId("found").replaceChildren(
      ...notes.filter(Boolean).map((note) => element("p", "", note)),
      ...found.slice(0, MOST_FOUND).map((street) => entry(street, atlas.name)),
    );
  }

  byId("search").addEventListener("input", search);
  byId("search").addEventListener("keydown", ({ key }) => {
    if (key === "Enter") byId("found").querySelector("button")?.click();
  });
  document.addEventListener("choice", search);
}
