// Receptors, such as schools: squares whose area follows what is emitted near them.

class Receptors extends Layer {
  constructor(atlas) {
    super(atlas.page.receptors);
    this.atlas = atlas;
    document.addEventListener("click", (event) => {
      const button = event.target.closest("[data-receptor]");
      const mark = button ? this.data.rows.indexOf(Number(button.dataset.receptor)) : -1;
      if (mark < 0) return;
      atlas.fit(this.placeOf(mark).toBounds(8 * this.data.nearM));
      byId("map").scrollIntoView({ block: "nearest" });
      this.open(mark, event.detail ? undefined : button);
    });
  }

  placeOf(mark) {
    return placeOf(this.data.x[mark], this.data.y[mark]);
  }

  labelOf(mark) {
    return mark === undefined ? "" : textAt(this.data.labels, mark);
  }

  choose(name) {
    this.amounts = Float64Array.from(this.data.rows, (_, mark) => this.valueAt(name, mark));
    this.order = [...this.amounts.keys()].sort((a, b) => this.amounts[a] - this.amounts[b]);
  }

  draw(context, view) {
    const most = this.amounts[this.order.at(-1)] || 1;
    const largest = this.data.count > 300 ? 9 : 17;
    Object.assign(context, { fillStyle: "#00795a", strokeStyle: "#fff", lineWidth: 1 });
    for (const mark of this.order) {
      const side = Math.max(4, largest * Math.sqrt(this.amounts[mark] / most));
      const [x, y] = [view.x(this.data.x[mark]) - side / 2, view.y(this.data.y[mark]) - side / 2];
      context.fillRect(x, y, side, side);
      context.strokeRect(x, y, side, side);
    }
  }

  legend(name) {
    const { count, among, nearM } = this.data;
    const some = count < among ? ` Only the top ${whole(count)} of ${whole(among)} are drawn.` : "";
    const caption = ` the larger, the more ${name.label} is emitted within ${nearM}\u00a0m.${some}`;
    const mark = element("i", "receptor");
    return element("div", "legend", element("p", "", mark, element("strong", "", "Places:"), caption));
  }

  nearest(place, pixels) {
    const { x, y } = MERCATOR.project(place);
    // No farther than a mouse reaches, or a finger could not get at the road beside it.
    let [reach, best] = [Math.min(pixels, 12) * this.atlas.view.metresInAPixel];
    this.data.x.forEach((east, mark) => {
      const distance = Math.hypot(east - x, this.data.y[mark] - y);
      if (distance < reach) [reach, best] = [distance, mark];
    });
    return best;
  }

  open(mark, opener) {
    const parts = () => {
      const { name } = this.atlas;
      const row = document.querySelector(`[data-receptor="${this.data.rows[mark]}"]`)?.closest("tr");
      const road = row?.querySelector(".main-road").textContent;
      const doubts = [...(row?.querySelectorAll("small") ?? [])];
      const near = amount(this.amounts[mark], name);
      const scope = this.atlas.page.hasRemainder ? ", without the remainder" : "";
      return [
        element("h3", "", this.labelOf(mark)),
        element("p", "small", `${name.heading} a year${scope}. Emissions, not concentrations.`),
        facts(
          fact(`Emitted within ${this.data.nearM}\u00a0m`, near, { isMain: true }),
          road ? fact("Road that gives most", road) : [],
        ),
        ...doubts.map((doubt) => element("p", "flag small", doubt.textContent)),
      ];
    };
    this.atlas.open(this.placeOf(mark), parts, null, opener);
  }
}
