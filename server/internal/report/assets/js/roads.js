// The links' lines: where they lie on the screen, and how they are drawn and hit.
// Each is shifted to its right, so that both directions of a road show.

const CONNECTOR_WEIGHT = 0.6;
const [LEAST_WEIGHT, GREATEST_WEIGHT] = [0.35, 4.5]; // where width shows a value

class Roads {
  visible = [];

  constructor({ counts, moves }, { capacity: capacities, connector }) {
    this.isConnector = connector;
    this.starts = [0]; // link i has the coordinates from starts[i] to starts[i + 1]
    for (const count of counts) this.starts.push(this.starts.at(-1) + 2 * count);
    this.points = Float32Array.from(moves);
    for (let i = 2; i < moves.length; i++) this.points[i] += this.points[i - 2];
    this.screen = new Float32Array(moves.length);
    this.all = counts.map((_, link) => link);

    const quantile = (values, share) => Float64Array.from(values).sort()[Math.floor(share * values.length)];
    const sizes = this.all.map((link) => this.bounds([link])).map((b) => Math.hypot(b.right - b.left, b.bottom - b.top));
    this.typicalLength = Math.max(1, quantile(sizes, 0.6));
    const usual = quantile(capacities.filter((_, link) => !connector[link]), 0.6) ?? 1;
    const placeholder = Math.max(8 * usual, 30000 / HOUR); // such capacities do not mark great roads
    this.capacityWeights = capacities.map((c) => (c > placeholder ? 0.6 : clamp((c / usual) ** 0.6, 0.6, 2.4)));

    const latest = new Map();
    this.inside = this.all.map((link) => {
      const line = this.points.subarray(this.starts[link], this.starts[link + 1]).join();
      const inside = latest.get(line);
      latest.set(line, link);
      return inside; // the link before it on the same line, if any
    });
  }

  // Sets each link's weight from a share of the greatest, or without one from its capacity,
  // and its offset: how far right of its line it is drawn. Both are in widths. Links that
  // share a line, as the lane groups of an approach do, lie next to each other.
  weigh(shareOf) {
    const weightOf = (link) => (shareOf ? Math.max(GREATEST_WEIGHT * shareOf(link), LEAST_WEIGHT) : this.capacityWeights[link]);
    this.weights = this.all.map((link) => (this.isConnector[link] ? CONNECTOR_WEIGHT : weightOf(link)));
    this.offsets = [];
    this.inside.forEach((inside, link) => {
      const taken = inside === undefined ? 0 : this.offsets[inside] + 0.5 * this.weights[inside] + 0.1;
      this.offsets.push(taken + 0.5 * this.weights[link] + 0.1);
    });
  }

  // The map position of a link's end: 2 x link, plus 1 for its exit.
  end(end) {
    const i = end % 2 ? this.starts[(end + 1) / 2] - 2 : this.starts[end / 2];
    return this.points.subarray(i, i + 2);
  }

  bounds(links) {
    const box = { left: Infinity, top: Infinity, right: -Infinity, bottom: -Infinity };
    for (const link of links) {
      for (let i = this.starts[link]; i < this.starts[link + 1]; i += 2) {
        box.left = Math.min(box.left, this.points[i]);
        box.right = Math.max(box.right, this.points[i]);
        box.top = Math.min(box.top, this.points[i + 1]);
        box.bottom = Math.max(box.bottom, this.points[i + 1]);
      }
    }
    return box;
  }

  // Works out screen positions and widths for a view of the first `count` links.
  project(view, count) {
    const pixels = this.typicalLength * view.scale;
    this.width = clamp(0.42 * Math.sqrt(pixels) - 0.45, 0.6, 6.5);
    this.visible = this.all.filter((link) => this.#projectLink(link, view) && link < count);
  }

  // Returns whether the link may be in view.
  #projectLink(link, view) {
    const { points, screen } = this;
    const [first, last] = [this.starts[link], this.starts[link + 1] - 2];
    const shift = this.width * this.offsets[link] + Math.min(0.35, 0.3 * this.width);
    let sides = 0b1111; // the sides of the view that every point lies beyond
    for (let i = first; i <= last; i += 2) {
      const before = Math.max(i - 2, first);
      const after = Math.min(i + 2, last);
      const dx = points[after] - points[before];
      const dy = points[after + 1] - points[before + 1];
      const across = shift / (Math.sqrt(dx * dx + dy * dy) || 1);
      const x = (screen[i] = view.screenX(points[i]) - dy * across);
      const y = (screen[i + 1] = view.screenY(points[i + 1]) + dx * across);
      sides &= (x < -20) | ((x > view.width + 20) << 1) | ((y < -20) << 2) | ((y > view.height + 20) << 3);
    }
    return sides === 0;
  }

  // Draws links in one colour, each `extra` pixels wider than its own width. Connectors
  // are dashed, unless `solid`.
  stroke(context, links, colour, extra = 0, solid = false) {
    const cap = context.lineCap;
    context.strokeStyle = colour;
    // Many small paths draw far quicker than one that spans the canvas.
    for (const link of links) {
      const dashed = this.isConnector[link] && !solid;
      context.lineWidth = Math.max(this.width * this.weights[link], 0.6) + extra;
      if (dashed) Object.assign(context, { lineCap: "butt" }).setLineDash([4, 3]);
      context.beginPath();
      for (let i = this.starts[link]; i < this.starts[link + 1]; i += 2) context.lineTo(this.screen[i], this.screen[i + 1]);
      context.stroke();
      if (dashed) Object.assign(context, { lineCap: cap }).setLineDash([]);
    }
  }

  // Where a link starts on the screen.
  entry(link) {
    return this.screen.subarray(this.starts[link], this.starts[link] + 2);
  }

  // Marks the direction of travel, where there is room.
  strokeArrows(context) {
    if (this.width < 3.5) return;
    context.strokeStyle = "#fff";
    context.lineWidth = 1.5;
    for (const link of this.visible) {
      const i = this.starts[link] + 2 * Math.floor((this.starts[link + 1] - this.starts[link] - 2) / 4);
      const [x0, y0, x1, y1] = this.screen.subarray(i, i + 4);
      const length = Math.hypot(x1 - x0, y1 - y0);
      if (length < 12 || this.weights[link] < 0.5 || this.isConnector[link]) continue;
      const size = (0.36 * this.width * this.weights[link]) / length;
      const [x, y, dx, dy] = [(x0 + x1) / 2, (y0 + y1) / 2, (x1 - x0) * size, (y1 - y0) * size];
      context.beginPath();
      context.moveTo(x - dx - dy, y - dy + dx);
      context.lineTo(x, y);
      context.lineTo(x - dx + dy, y - dy - dx);
      context.stroke();
    }
  }

  // The link nearest a point of the screen, or null if none is close.
  hit(x, y) {
    const { screen } = this;
    let nearest = null;
    let least = (GREATEST_WEIGHT * 0.5 * this.width + 8) ** 2;
    for (const link of this.visible) {
      for (let i = this.starts[link]; i < this.starts[link + 1] - 2; i += 2) {
        const squared = squaredDistanceToSegment(
          x - screen[i],
          y - screen[i + 1],
          screen[i + 2] - screen[i],
          screen[i + 3] - screen[i + 1],
        );
        if (squared < least) [nearest, least] = [link, squared];
      }
    }
    return nearest;
  }
}

// The segment runs from the origin to (dx, dy).
function squaredDistanceToSegment(x, y, dx, dy) {
  const along = clamp((x * dx + y * dy) / (dx * dx + dy * dy || 1), 0, 1);
  return (x - along * dx) ** 2 + (y - along * dy) ** 2;
}
