// The map: the links coloured at one time, with the chosen ones marked.

const MAP_SHADES = 24;
const ORIGIN_RADIUS = 14; // pixels, for the number of vehicles in the key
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
    this.roads = new Roads(data.geometry, data.links.capacity);
    this.view = new Viewport(this.canvas, this.roads.bounds(this.roads.all), () => this.#followView());
    offerChoice(byId("map-measure"), mapMeasures(data), (measure) => {
      this.measure = measure;
      showLegend(byId("map-legend"), measure);
      this.#redraw();
    });
    for (const key of ["frame", "link", "route"]) state.watch(key, () => this.#redraw());
    state.watch("framed", (links) => links.length && this.view.show(this.roads.bounds(links), 16 * this.roads.typicalLength));
    this.#showOriginKey();
    byId("map-note").append(data.geometry.note);
    byId("zoom-in").onclick = () => this.view.zoom(1.6);
    byId("zoom-out").onclick = () => this.view.zoom(1 / 1.6);
    byId("zoom-fit").onclick = () => this.view.fit();
    this.canvas.onpointermove = (event) => this.#hover(event.buttons ? null : event);
    this.canvas.onpointerleave = () => this.#hover(null);
    this.canvas.onclick = (event) => {
      const link = this.roads.hit(event.offsetX, event.offsetY);
      if (link !== null && !this.view.dragged) state.set({ link });
    };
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
    context.lineCap = this.roads.width > 2 ? "round" : "butt";
    return context;
  }

  #drawBackground() {
    const { x, y, scale } = this.view;
    this.#drawnView = { x, y, scale };
    this.roads.project(this.view);
    this.roads.stroke(this.#clear(this.background), this.roads.visible, cssColour(RAMP[0]));
    this.#showScale();
  }

  #draw() {
    const { roads, state } = this;
    const context = this.#clear(this.canvas);
    const shadeOf = (link) => Math.round(clamp(this.measure.severity(link, state.frame), 0, 1) * MAP_SHADES);
    const colourOf = (shade) => cssColour(rampColour(shade / MAP_SHADES));
    context.drawImage(this.background, 0, 0, this.view.width, this.view.height);
    const byShade = Array.from({ length: MAP_SHADES + 1 }, () => []);
    for (const link of roads.visible) byShade[shadeOf(link)].push(link);
    byShade.forEach((links, shade) => shade > 0 && roads.stroke(context, links, colourOf(shade), 0.3 + shade / MAP_SHADES));
    this.#drawOriginQueues(context);

    const outline = (links, colour) => {
      roads.stroke(context, links, colour, 6.5);
      roads.stroke(context, links, "#fff", 3);
      for (const link of links) roads.stroke(context, [link], colourOf(shadeOf(link)), 0.5);
    };
    context.lineCap = "round";
    const gridlock = this.data.gridlock;
    if (gridlock && this.data.times[state.frame] >= gridlock.time) outline(gridlock.links, INK);
    outline(state.route, "#0e9487");
    if (this.hovered !== null) outline([this.hovered], "#8db4e2");
    outline([state.link], BLUE);
    roads.strokeArrows(context);
  }

  // A circle's area grows with the vehicles that wait to start on a link.
  #drawOriginQueues(context) {
    Object.assign(context, { fillStyle: `${PLUM}26`, strokeStyle: `${PLUM}aa`, lineWidth: 1 });
    for (const link of this.roads.visible) {
      const radius = ORIGIN_RADIUS * Math.sqrt(this.data.series.waiting.at(link, this.state.frame) / this.originScale);
      if (!(radius >= 1.5)) continue;
      context.beginPath();
      context.arc(...this.roads.entry(link), radius, 0, 2 * Math.PI);
      context.fill();
      context.stroke();
    }
  }

  #showOriginKey() {
    const most = this.data.series.waiting.greatest();
    this.originScale = roundUp(Math.max(most, 100));
    byId("origin-key").hidden = most < 5;
    byId("origin-key").style.setProperty("--diameter", `${2 * ORIGIN_RADIUS}px`);
    byId("origin-key").append(`${number(this.originScale)} veh waiting at an origin`);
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
    const link = event && this.roads.hit(event.offsetX, event.offsetY);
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
    const now = (values) => values.at(link, this.state.frame);
    tooltip.replaceChildren(
      el("b", {}, linkLabel(links, link)),
      el("p", {}, `Speed ${number((1 - now(series.slowdown)) * links.freeSpeed[link] * KMH)} km/h`),
      el("p", {}, `Density ${number(now(series.fill) * links.jamDensity[link] * 1000)} ${this.data.classes ? "pce" : "veh"}/km`),
      el("p", {}, `Queue ${number(now(series.queue))} veh`),
    );
  }
}
