// The map: the links coloured at one time or over the whole period, with the chosen ones marked.

const MAP_SHADES = 24;
// With more links in view, a gesture moves a picture of the map, which is redrawn at rest.
const MOST_LIVE_LINKS = 12000;

class NetworkMap {
  canvas = byId("map");
  // Most links are in the lightest shade, so they are drawn once for each view.
  background = el("canvas");
  hovered = null;
  #viewChanged = true;
  #drawPending = false;
  #picture = null; // {image, x, y, scale, restTimer} during such a gesture
  #drawnView = null;

  constructor(data, state) {
    Object.assign(this, { data, state });
    this.roads = new Roads(data.geometry, data.links);
    this.view = new Viewport(this.canvas, this.roads.bounds(this.roads.all), () => this.#followView());
    this.places = new Places(data, this.roads, this.view, () => this.#redraw());
    this.#offerMeasures();
    for (const key of ["link", "route"]) state.watch(key, () => this.#redraw());
    state.watch("framed", (links) => links.length && this.view.show(this.roads.bounds(links), 16 * this.roads.typicalLength));
    byId("connector-key").hidden = !data.links.connector.includes(true);
    byId("map-note").append(data.geometry.note);
    byId("zoom-in").onclick = () => this.view.zoom(1.6);
    byId("zoom-out").onclick = () => this.view.zoom(1 / 1.6);
    byId("zoom-fit").onclick = () => this.view.fit();
    this.canvas.onpointermove = (event) => this.#hover(event.buttons ? null : event);
    this.canvas.onpointerleave = () => this.#hover(null);
    this.canvas.onclick = (event) => {
      const link = this.#hit(event);
      if (link !== null && !this.view.dragged) state.set({ link });
    };
  }

  // A comparison opens on the whole period. Setting the time shows that time.
  #offerMeasures() {
    const measures = mapMeasures(this.data);
    const [now, whole] = [
      { label: "At this time", key: "now" },
      { label: "Whole period", key: "whole" },
    ];
    const choose = (changes) => {
      Object.assign(this, changes);
      this.scale = this.measure[this.period.key];
      showLegend(byId("map-legend"), this.scale);
      this.#viewChanged = true;
      this.#redraw();
    };
    this.measure = measures.find((measure) => measure.opens) ?? measures[0];
    const choosePeriod = offerChoice(byId("map-period"), [now, whole], (period) => choose({ period }));
    offerChoice(byId("map-measure"), measures, (measure) => choose({ measure }), this.measure);
    this.state.watch("frame", () => {
      if (this.period === whole) choosePeriod(now);
      if (this.scale.width) this.#viewChanged = true;
      this.#redraw();
    });
    if (this.measure.opens) choosePeriod(whole);
  }

  #hit({ offsetX: x, offsetY: y }) {
    return this.places.hit(x, y) ?? this.roads.hit(x, y);
  }

  #followView() {
    this.#viewChanged = true;
    if (this.roads.visible.length > MOST_LIVE_LINKS) {
      this.#picture ??= { image: this.#copy(), ...this.#drawnView };
      clearTimeout(this.#picture.restTimer);
      this.#picture.restTimer = setTimeout(() => {
        this.#picture = null;
        this.#redraw();
      }, 150);
    }
    this.#redraw();
  }

  #copy() {
    const copy = el("canvas", { width: this.canvas.width, height: this.canvas.height });
    copy.getContext("2d").drawImage(this.canvas, 0, 0);
    return copy;
  }

  #drawPicture() {
    const { image, x, y, scale } = this.#picture;
    const [width, height] = [image.width, image.height].map((size) => ((size / devicePixelRatio) * this.view.scale) / scale);
    this.#clear(this.canvas).drawImage(image, this.view.screenX(x) - width / 2, this.view.screenY(y) - height / 2, width, height);
  }

  #redraw() {
    if (this.#drawPending) return;
    this.#drawPending = true;
    requestAnimationFrame(() => {
      this.#drawPending = false;
      if (!this.view.width || !this.view.height) return;
      if (this.#picture) return this.#drawPicture();
      if (this.#viewChanged) this.#drawBackground();
      this.#viewChanged = false;
      this.#draw();
      this.#describeHovered();
    });
  }

  #clear(canvas) {
    const [width, height] = [this.view.width, this.view.height].map((size) => Math.round(size * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const context = canvas.getContext("2d");
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, width, height);
    context.lineJoin = "round";
    context.lineCap = this.roads.width > 2 && !this.scale.width ? "round" : "butt";
    return context;
  }

  #drawBackground() {
    const { x, y, scale } = this.view;
    this.#drawnView = { x, y, scale };
    const { width, showsRemoved } = this.scale;
    this.roads.weigh(width && ((link) => width(link, this.state.frame)));
    this.roads.project(this.view, showsRemoved ? Infinity : this.data.linkCount);
    this.roads.stroke(this.#clear(this.background), this.roads.visible, cssColour(RAMP[0]));
    this.#showScale();
  }

  #draw() {
    const { roads, state, scale } = this;
    const context = this.#clear(this.canvas);
    // A link without a shade keeps the background's colour.
    function shadeOf(link) {
      const severity = scale.severity(link, state.frame);
      const shade = Math.round(clamp(severity, scale.below ? -1 : 0, 1) * MAP_SHADES);
      return severity === null || (shade === 0 && !scale.showsZero) ? null : shade;
    }
    const colourOf = (shade) =>
      cssColour(shade === null ? RAMP[0] : rampColour(Math.abs(shade) / MAP_SHADES, shade < 0 ? scale.below : scale.ramp));
    context.drawImage(this.background, 0, 0, this.view.width, this.view.height);
    const byShade = new Map();
    for (const link of roads.visible) {
      const shade = shadeOf(link);
      if (shade !== null) (byShade.get(shade) ?? byShade.set(shade, []).get(shade)).push(link);
    }
    for (const [shade, links] of [...byShade].sort(([a], [b]) => Math.abs(a) - Math.abs(b))) {
      roads.stroke(context, links, colourOf(shade), scale.width ? 0.1 : 0.3 + shade / MAP_SHADES);
    }

    const outline = (links, colour) => {
      roads.stroke(context, links, colour, 6.5, true);
      roads.stroke(context, links, "#fff", 3, true);
      for (const link of links) roads.stroke(context, [link], colourOf(shadeOf(link)), 0.5);
    };
    context.lineCap = "round";
    const gridlock = this.data.gridlock;
    if (gridlock && this.data.times[state.frame] >= gridlock.time) outline(gridlock.links, INK);
    outline(state.route, "#0e9487");
    if (this.hovered !== null) outline([this.hovered], "#8db4e2");
    outline([state.link], BLUE);
    roads.strokeArrows(context);
    this.places.draw(context, this.period.key === "whole" ? null : state.frame);
  }

  #showScale() {
    const metresPerPixel = this.data.geometry.metres / this.view.scale;
    if (!metresPerPixel) return;
    const power = 10 ** Math.floor(Math.log10(130 * metresPerPixel));
    const metres = [5, 2, 1].map((factor) => factor * power).find((m) => m <= 130 * metresPerPixel);
    Object.assign(byId("scale"), { hidden: false, textContent: distance(metres).join(" ") });
    byId("scale").style.width = `${metres / metresPerPixel}px`;
  }

  #hover(event) {
    const link = event && this.#hit(event);
    this.canvas.classList.toggle("over-link", link !== null);
    if (link !== this.hovered) this.#redraw();
    this.hovered = link;
    if (link === null) return;
    const side = (position, size) => (position > size / 2 ? "calc(-100% - 12px)" : "12px");
    Object.assign(byId("tooltip").style, {
      left: `${event.offsetX}px`,
      top: `${event.offsetY}px`,
      translate: `${side(event.offsetX, this.view.width)} ${side(event.offsetY, this.view.height)}`,
    });
  }

  #describeHovered() {
    const [tooltip, link] = [byId("tooltip"), this.hovered];
    tooltip.hidden = link === null;
    if (link === null) return;
    const { links, series } = this.data;
    const value = (values) => (this.period.key === "whole" ? values.peak(link) : values.at(link, this.state.frame));
    const lines = this.scale.reading
      ? [this.scale.reading(link, this.state.frame)]
      : [
          `Speed ${number((1 - value(series.slowdown)) * links.freeSpeed[link] * KMH)} km/h`,
          `Density ${number(value(series.fill) * links.jamDensity[link] * 1000)} ${this.data.classes ? "pce" : "veh"}/km`,
          `Queue ${number(value(series.queue))} veh`,
        ];
    if (value(series.waiting) >= 0.5) lines.push(`${number(value(series.waiting))} veh waiting at origin ${links.from[link]} to enter it`);
    const name = linkLabel(links, link) + (links.connector[link] ? " (connector)" : "");
    tooltip.replaceChildren(el("b", {}, name), ...lines.map((line) => el("p", {}, line)));
  }
}
