// What a pop-up says of a link, a cell, or both. All of it is about the chosen name.

// A line of a pop-up. `meaning` goes under the term, and `origin` under the value.
function fact(term, value, { meaning, origin, isMain } = {}) {
  const kind = origin?.toLowerCase().includes("default") ? "default" : "";
  return [
    element("dt", isMain ? "main" : "", term, meaning ? element("small", "", meaning) : ""),
    element("dd", "", value, origin ? element("small", kind, origin) : ""),
  ];
}

const facts = (...lines) => element("dl", "", ...lines.flat());
const yearly = (page, name) => `${page.isChange ? `Change in ${name.label}` : name.heading} a year`;

// The amount of each source of a sum, in a shape.
function sourceFacts(page, layer, row, name) {
  const isSum = name.heading === name.sum;
  const sources = page.names.filter((each) => isSum && each.sum === name.sum && each !== name);
  return sources.map((each) => {
    const value = layer.valueAt(each.id, row) * layer.data.size[row];
    return fact(`\u2003${each.source}`, amount(value, each, page.isChange));
  });
}

function trafficFacts(roads, link) {
  return roads.data.facts.flatMap(({ label, unit, texts, numbers, origins }) => {
    if (texts) return textAt(texts, link) ? [fact(label, textAt(texts, link))] : [];
    if (Number.isNaN(numbers[link])) return [];
    const value = numbers[link] >= 1000 ? whole(numbers[link]) : written(numbers[link]);
    return [fact(label, `${value} ${unit}`, { origin: origins && textAt(origins, link) })];
  });
}

function linkPart(page, roads, link, name) {
  const { ids, flags, size, before } = roads.data;
  const [id, title] = [`Link ${textAt(ids, link)}`, roads.titleOf(link)];
  const [perKm, corridor] = [roads.valueAt(name.id, link), roads.corridorOf[link]];
  const own = { meaning: "one carriageway, if drawn apart", isMain: true };
  const lines = [fact("This link, per km", amount(perKm, name, page.isChange), own)];
  if (corridor >= 0) {
    const term = `${page.isChange ? "Stretch" : "Corridor"} ${corridor + 1}, per km`;
    const value = amount(roads.corridorValue(name.id, corridor), name, page.isChange);
    lines.push(fact(term, value, { meaning: "both carriageways together", isMain: true }));
  }
  lines.push(fact("This link, in all", amount(perKm * size[link], name, page.isChange)));
  lines.push(...sourceFacts(page, roads, link, name));
  if (before) {
    const old = roads.valueAt(name.id, link, before);
    // What is left of a link that was closed is rounding.
    const now = Math.abs(old + perKm) < 1e-6 * old ? 0 : old + perKm;
    lines.push(fact("Before", amount(old * size[link], name)));
    lines.push(fact("After", amount(now * size[link], name)));
  }
  const flag = textAt(flags, link);
  return [
    element("h3", "", title || id),
    element("p", "small", title ? `${id} · ${yearly(page, name)}` : yearly(page, name)),
    facts(...lines, fact("Length", `${written(size[link])} km`), ...trafficFacts(roads, link)),
    element("p", "flag small", flag && `Check the data: ${flag}`),
  ];
}

// Under a link it is short, so that the two fit on a phone.
function blockPart(page, grid, block, name, isAlone) {
  const { side, size } = grid.data;
  const [title, what] = side > 1 ? [`Block of ${side} × ${side} cells`, "block"] : ["Grid cell", "cell"];
  const area = fact("Area", `${written(size[block])} km²`);
  const perKm2 = grid.valueAt(name.id, block);
  return [
    element(isAlone ? "h3" : "h4", "", title),
    isAlone ? element("p", "small", yearly(page, name)) : "",
    facts(
      fact(`This ${what}, per km²`, amount(perKm2, name, page.isChange), { isMain: true }),
      fact(`This ${what}, in all`, amount(perKm2 * size[block], name, page.isChange)),
      ...(isAlone ? [...sourceFacts(page, grid, block, name), area] : []),
    ),
  ];
}
