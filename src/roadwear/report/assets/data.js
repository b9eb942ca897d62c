"use strict";
// The page's data, and what all layers do with it. Coordinates are Web Mercator metres.

async function inflate(bytes) {
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

async function unpack({ packed, kind, deflated }) {
  const text = atob(packed);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const planes = deflated ? await inflate(bytes) : bytes;
  if (kind === "json") return JSON.parse(new TextDecoder().decode(planes));
  if (kind === "i1") return new Int8Array(planes.buffer);
  const count = planes.length / 4;
  const whole = new Uint8Array(planes.length);
  for (let plane = 0; plane < 4; plane++) {
    for (let i = 0; i < count; i++) whole[4 * i + plane] = planes[plane * count + i];
  }
  return new (kind === "<f4" ? Float32Array : Int32Array)(whole.buffer);
}

async function unpackAll(node) {
  for (const [key, value] of Object.entries(node)) {
    if (value === null || typeof value !== "object" || key === "names") continue;
    node[key] = value.packed === undefined ? await unpackAll(value) : await unpack(value);
  }
  return node;
}

const textAt = (texts, row) => texts.words[texts.index[row]];

class Layer {
  constructor(data) {
    this.data = data;
  }

  // The amount of a name per km of a link, per km² of a block, or of a street or a receptor.
  valueAt(name, row, values = this.data.values) {
    const { weights } = this.data.names[name];
    let sum = 0;
    for (let q = 0; q < weights.length; q++) {
      sum += weights[q] * values[q * this.data.count + row];
    }
    return sum;
  }

  choose(name) {
    this.scale = this.data.names[name];
    const { breaks, widths } = this.scale;
    this.classes = new Uint8Array(this.data.count);
    for (let row = 0; row < this.data.count; row++) {
      const value = this.valueAt(name, row);
      while (value >= breaks[this.classes[row]]) this.classes[row]++;
    }
    // The strongest classes are drawn last, and so on top.
    this.order = [...widths.keys()].sort((a, b) => widths[a] - widths[b]);
  }
}

// A box is [west, south, east, north].
const emptyBox = () => [Infinity, Infinity, -Infinity, -Infinity];

function extend(box, x, y) {
  if (x < box[0]) box[0] = x;
  if (y < box[1]) box[1] = y;
  if (x > box[2]) box[2] = x;
  if (y > box[3]) box[3] = y;
}

function unite(boxes) {
  const all = emptyBox();
  for (const box of boxes) {
    extend(all, box[0], box[1]);
    extend(all, box[2], box[3]);
  }
  return all;
}

const overlap = (a, b) => a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];
