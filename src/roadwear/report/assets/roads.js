// The links, drawn on a canvas.

class Roads extends Layer {
  constructor(data, unitsInAMetre) {
    super(data);
    const count = data.steps.length / 2;
    const summed = (steps) => {
      let sum = 0;
      return Float64Array.from(steps, (step) => (sum += step) / unitsInAMetre);
    };
    this.x = summed(data.steps.subarray(0, count));
    this.y = summed(data.steps.subarray(count));
    this.lines = Array.from(data.lineEnd, (stop, index) => {
      const start = index ? data.lineEnd[index - 1] : 0;
      const box = emptyBox();
      for (let v = start; v < stop; v++) extend(box, this.x[v], this.y[v]);
      return { start, stop, box, link: data.lineLink[index] };
    });
    this.box = unite(this.lines.map((line) => line.box));
    const sizes = this.lines.map(({ box }) => Math.hypot(box[2] - box[0], box[3] - box[1]));
    this.meanSize = sizes.reduce((sum, size) => sum + size) / sizes.length;
    this.isMarked = () => false;
  }

  choose(name) {
    super.choose(name);
    const { viewOf, corridorOf, corridorKm, count } = this.data;
    this.corridorOf = corridorOf.subarray(viewOf[name] * count, (viewOf[name] + 1) * count);
    this.corridorKm = corridorKm[viewOf[name]];
  }

  // The amount per km of a corridor, whose carriageways lie side by side and so add up.
  corridorValue(name, corridor) {
    let sum = 0;
    this.corridorOf.forEach((own, link) => {
      if (own === corridor) sum += this.valueAt(name, link) * this.data.size[link];
    });
    return sum / this.corridorKm[corridor];
  }

  // A link's name, with its road number.
  titleOf(link) {
    const [name, number] = [textAt(this.data.titles, link), textAt(this.data.numbers, link)];
    return name && number && name !== number ? `${name} (${number})` : name || number;
  }

  // Tell the links of a street, which is known by its name or by its number.
  onStreet(label, isNumber) {
    const { words, index } = isNumber ? this.data.numbers : this.data.titles;
    const wanted = label.toLowerCase();
    const matches = words.map((word) =>
      (isNumber ? word.split(";") : [word]).some((each) => each.trim().toLowerCase() === wanted),
    );
    return (link) => matches[index[link]];
  }

  linesOf(holds) {
    return this.lines.filter((line) => holds(line.link));
  }

  // A point on some lines, as near as can be to the middle of their box.
  middleOf(lines) {
    const [west, south, east, north] = unite(lines.map((line) => line.box));
    return this.nearest((west + east) / 2, (south + north) / 2, Infinity, lines);
  }

  draw(context, view) {
    // Over the grid, a selection of links of a pixel each would be confetti.
    if (view.hasGrid && !this.data.isWhole && this.meanSize < 1.5 * view.metresInAPixel) return;
    const visible = this.lines.filter(({ box }) => overlap(box, view.box));
    const crowding = this.data.count < 300 ? 1.4 : visible.length > 4000 ? 0.6 : 1;
    const boldness = Math.min(2, view.boldness * crowding);
    const stroke = (lines, colour, width) => {
      context.strokeStyle = colour;
      context.lineWidth = width;
      for (const { start, stop } of lines) {
        context.beginPath();
        let x = view.x(this.x[start]);
        let y = view.y(this.y[start]);
        context.moveTo(x, y);
        for (let v = start + 1; v < stop; v++) {
          const nextX = view.x(this.x[v]);
          const nextY = view.y(this.y[v]);
          if (v < stop - 1 && Math.abs(nextX - x) + Math.abs(nextY - y) < 1.5) continue;
          context.lineTo((x = nextX), (y = nextY));
        }
        context.stroke();
      }
    };
    context.lineCap = context.lineJoin = "round";
    stroke(visible.filter((line) => this.isMarked(line.link)), "#9fdcf5", 9 + 4 * boldness);
    for (const level of this.order) {
      const lines = visible.filter((line) => this.classes[line.link] === level);
      stroke(lines, this.scale.colours[level], this.scale.widths[level] * boldness);
    }
  }

  // The nearest link within reach of a point, and the point on it.
  nearest(x, y, reach, lines = this.lines) {
    const around = [x - reach, y - reach, x + reach, y + reach];
    let best = null;
    for (const { start, stop, box, link } of lines) {
      if (!overlap(box, around)) continue;
      for (let v = start; v < stop - 1; v++) {
        const east = this.x[v + 1] - this.x[v];
        const north = this.y[v + 1] - this.y[v];
        const ahead = (x - this.x[v]) * east + (y - this.y[v]) * north;
        const along = Math.max(0, Math.min(1, ahead / (east * east + north * north) || 0));
        const point = { x: this.x[v] + along * east, y: this.y[v] + along * north };
        const distance = Math.hypot(point.x - x, point.y - y);
        if (distance < reach) [reach, best] = [distance, { ...point, link }];
      }
    }
    return best;
  }
}
