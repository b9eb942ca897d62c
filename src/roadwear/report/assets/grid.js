// The grid, drawn on a canvas. A block's place is interpolated between the corners of its patch.

class Grid extends Layer {
  constructor(data, unitsInAMetre) {
    super(data);
    const corners = Float64Array.from(data.corners, (value) => value / unitsInAMetre);
    this.patches = Array.from({ length: corners.length / 8 }, (_, index) => {
      const own = corners.subarray(8 * index, 8 * index + 8);
      const box = emptyBox();
      for (let c = 0; c < 8; c += 2) extend(box, own[c], own[c + 1]);
      return { corners: own, box, blocks: [] };
    });
    this.ring = new Float64Array(8);
    this.box = emptyBox();
    for (let block = 0; block < data.count; block++) {
      this.patches[data.places[block]].blocks.push(block);
      const ring = this.outline(block);
      for (let c = 0; c < 8; c += 2) extend(this.box, ring[c], ring[c + 1]);
    }
  }

  // The corners of a block, anticlockwise, in an array that the next call overwrites.
  outline(block) {
    const { places, count, patchSide } = this.data;
    const { corners } = this.patches[places[block]];
    for (let c = 0; c < 4; c++) {
      const east = (places[count + block] + (c === 1 || c === 2)) / patchSide;
      const north = (places[2 * count + block] + (c > 1)) / patchSide;
      for (let axis = 0; axis < 2; axis++) {
        const lower = corners[axis] * (1 - east) + corners[2 + axis] * east;
        const upper = corners[4 + axis] * (1 - east) + corners[6 + axis] * east;
        this.ring[2 * c + axis] = lower + (upper - lower) * north;
      }
    }
    return this.ring;
  }

  blocksIn(box) {
    return this.patches.filter((patch) => overlap(patch.box, box)).flatMap((patch) => patch.blocks);
  }

  draw(context, view) {
    const byClass = this.order.map(() => []);
    for (const block of this.blocksIn(view.box)) byClass[this.classes[block]].push(block);
    context.lineWidth = 0.6; // closes the seams between neighbours
    for (const level of this.order) {
      context.fillStyle = context.strokeStyle = this.scale.colours[level];
      for (const block of byClass[level]) {
        const ring = this.outline(block);
        const size = Math.hypot(ring[4] - ring[0], ring[5] - ring[1]) / view.metresInAPixel;
        if (size < 5) {
          const side = Math.max(1, Math.ceil(size * 0.75));
          const x = view.x((ring[0] + ring[4]) / 2) - side / 2;
          const y = view.y((ring[1] + ring[5]) / 2) - side / 2;
          context.fillRect(Math.round(x), Math.round(y), side, side);
          continue;
        }
        context.beginPath();
        for (let c = 0; c < 8; c += 2) context.lineTo(view.x(ring[c]), view.y(ring[c + 1]));
        context.closePath();
        context.fill();
        context.stroke();
      }
    }
  }

  // The block under a point or else, as a finger misses small ones, the nearest within reach.
  nearest(x, y, reach) {
    let best = this.blockAt(x, y);
    if (best !== undefined) return best;
    for (const block of this.blocksIn([x - reach, y - reach, x + reach, y + reach])) {
      const ring = this.outline(block);
      const distance = Math.hypot((ring[0] + ring[4]) / 2 - x, (ring[1] + ring[5]) / 2 - y);
      if (distance < reach) [reach, best] = [distance, block];
    }
    return best;
  }

  blockAt(x, y) {
    return this.blocksIn([x, y, x, y]).find((block) => {
      const ring = this.outline(block);
      const sides = [0, 2, 4, 6].map((c) => {
        const next = (c + 2) % 8;
        const east = ring[next] - ring[c];
        return Math.sign(east * (y - ring[c + 1]) - (ring[next + 1] - ring[c + 1]) * (x - ring[c]));
      });
      return Math.abs(sides[0] + sides[1] + sides[2] + sides[3]) === 4;
    });
  }
}
