// What the map draws at nodes: the names of zones, and the queues at origins.

const ORIGIN_RADIUS = 16; // pixels, for the number of vehicles in the key
const FEW_ZONES = 60; // With more, the names are off at first.

// Writes labels in turn, and leaves out each that would touch an earlier one.
class Labels {
  taken = [];

  constructor(context, view) {
    Object.assign(this, { context, view });
  }

  write(text, x, y, colour) {
    const { context, view } = this;
    if (x < 0 || y < 0 || x > view.width || y > view.height) return;
    Object.assign(context, { font: `600 ${AXIS.font}`, textAlign: "center", textBaseline: "middle" });
    const half = context.measureText(text).width / 2 + 4;
    x = clamp(x, half, view.width - half);
    if (this.taken.some((other) => Math.abs(other.x - x) < other.half + half && Math.abs(other.y - y) < 16)) return;
    this.taken.push({ x, y, half });
    Object.assign(context, { strokeStyle: "#fff", lineWidth: 3.5, fillStyle: colour });
    context.strokeText(text, x, y);
    context.fillText(text, x, y);
  }
}

class Places {
  circles = []; // {link, x, y, radius, waiting} as last drawn, the largest first

  constructor({ zones = [], series }, roads, view, redraw) {
    Object.assign(this, { roads, view, waiting: series.waiting });
    this.zones = zones.map(({ id, ends }) => {
      const mean = (axis) => ends.reduce((sum, end) => sum + roads.end(end)[axis], 0) / ends.length;
      return { name: id.length > 24 ? `${id.slice(0, 23)}…` : id, x: mean(0), y: mean(1) };
    });
    const button = byId("show-zones");
    const show = (shown) => {
      this.showsZones = shown;
      button.setAttribute("aria-pressed", shown);
      redraw();
    };
    button.hidden = !zones.length;
    button.onclick = () => show(!this.showsZones);
    show(zones.length <= FEW_ZONES);

    const most = this.waiting.greatest();
    this.originScale = roundUp(Math.max(most, 10));
    byId("origin-key").hidden = most < 1;
    byId("origin-key").style.setProperty("--diameter", `${2 * ORIGIN_RADIUS}px`);
    byId("origin-key").append(`${number(this.originScale)} veh waiting at an origin`);
  }

  // A circle's area grows with the vehicles that wait to start on a link: at a frame,
  // or at their most if that is null.
  draw(context, frame) {
    const { roads, view } = this;
    this.circles = [];
    for (const link of roads.visible) {
      const waiting = frame === null ? this.waiting.peak(link) : this.waiting.at(link, frame);
      const radius = ORIGIN_RADIUS * Math.sqrt(waiting / this.originScale);
      const [x, y] = roads.entry(link);
      if (waiting >= 0.5 && radius >= 1.5) this.circles.push({ link, x, y, radius, waiting });
    }
    this.circles.sort((a, b) => b.radius - a.radius);
    Object.assign(context, { fillStyle: `${PLUM}59`, strokeStyle: PLUM, lineWidth: 1 });
    for (const { x, y, radius } of this.circles) {
      context.beginPath();
      context.arc(x, y, radius, 0, 2 * Math.PI);
      context.fill();
      context.stroke();
    }

    const labels = new Labels(context, view);
    for (const { x, y, radius, waiting } of this.circles.slice(0, 3)) {
      labels.write(`${number(Math.round(waiting))} waiting`, x, y + radius + 9, PLUM);
    }
    for (const { name, x, y } of this.showsZones ? this.zones : []) {
      if (labels.taken.length > 400) break;
      labels.write(name, view.screenX(x), view.screenY(y) - 11, INK);
    }
  }

  // The link whose origin queue covers a point of the screen, or null.
  hit(x, y) {
    return this.circles.findLast((circle) => Math.hypot(circle.x - x, circle.y - y) <= circle.radius)?.link ?? null;
  }
}
