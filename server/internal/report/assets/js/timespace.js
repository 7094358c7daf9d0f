// The time-space diagram: the traffic along one route, with vehicles' trajectories.

const FIELD_RAMP = [[240, 244, 248], ...RAMP.slice(1)];

const FIELD_MEASURES = [
  { ...SPEED, key: "speed", severity: (share) => 1 - share },
  { ...DENSITY, key: "density", severity: (share) => share },
];

class TimeSpace {
  field = el("canvas"); // a pixel for each cell
  reading = el("output");
  measure = FIELD_MEASURES[0];

  constructor({ diagrams, links, times, series }, state) {
    Object.assign(this, { links, waiting: series.waiting, state, diagram: diagrams[0] });
    byId("timespace").hidden = false;
    for (const diagram of diagrams) {
      for (const { key } of FIELD_MEASURES) diagram[key] = fromBase64(diagram[key]);
    }
    const options = {
      scales: { x: { time: false }, y: { range: () => [0, this.diagram.length / 1000 || 1] } },
      axes: [TIME_AXIS, VALUE_AXIS],
      series: [{}, { paths: () => null, points: { show: false } }],
      cursor: { points: { show: false } },
      hooks: { draw: [(plot) => this.#draw(plot)], setCursor: [(plot) => this.#read(plot)] },
    };
    const caption = [captionTitle("Distance along the route", "km"), this.reading];
    this.plot = plotIn(byId("timespace-plot"), caption, options, this.#span());
    followTime(this.plot, times, state);

    const select = byId("route");
    select.append(...diagrams.map((d) => el("option", {}, `Route ${d.route}`)));
    select.onchange = () => this.#choose(diagrams[select.selectedIndex]);
    byId("show-trajectories").onchange = () => this.plot.redraw();
    byId("show-route").onchange = () => this.#markRoute();
    this.#choose(diagrams[0]);
    offerChoice(byId("timespace-measure"), FIELD_MEASURES, (measure) => {
      this.measure = measure;
      showLegend(byId("timespace-legend"), { ...measure, ramp: FIELD_RAMP });
      this.#paintField();
    });
  }

  // The plot has no line of its own, only the ends of its time axis.
  #span = () => [
    [this.diagram.start, this.diagram.end],
    [0, 0],
  ];

  #choose(diagram) {
    this.diagram = diagram;
    const { origin, destination, links, length, freeTime, volume, delay } = diagram;
    const trips = volume ? `${number(volume)} trips, delayed ${duration(delay / volume).join(" ")} on average` : "no departures";
    const waiting = this.waiting.peak(links[0]);
    const unseen = waiting >= 0.5 ? ` Up to ${number(waiting)} vehicles wait at its origin, before the diagram's first metre.` : "";
    byId("route-detail").textContent =
      `From ${origin} to ${destination}: ${distance(length).join(" ")} over ${plural(links.length, "link")}, ` +
      `${duration(freeTime).join(" ")} in free flow; ${trips}.${unseen} Each line is one vehicle. Drag to zoom, double-click to return.`;
    this.#markRoute();
    this.#paintField();
    this.plot.setData(this.#span());
  }

  #markRoute() {
    this.state.set({ route: byId("show-route").checked ? this.diagram.links : [] });
  }

  #paintField() {
    const { columns, shades, [this.measure.key]: cells } = this.diagram;
    const palette = Array.from({ length: shades + 1 }, (_, i) => [
      ...rampColour(this.measure.severity(i / shades), FIELD_RAMP),
      255,
    ]);
    const image = new ImageData(columns, cells.length / columns);
    cells.forEach((shade, cell) => image.data.set(palette[shade], 4 * cell));
    Object.assign(this.field, { width: image.width, height: image.height });
    this.field.getContext("2d").putImageData(image, 0, 0);
    if (this.plot.status === 1) this.plot.redraw(false);
  }

  #draw(plot) {
    const { ctx: context, bbox } = plot;
    const { start, end, length, links, trajectories = [] } = this.diagram;
    if (!length || end <= start) return;
    const x = (time) => plot.valToPos(time, "x", true);
    const y = (metres) => plot.valToPos(metres / 1000, "y", true);
    const line = (times, positions) => {
      context.beginPath();
      times.forEach((time, i) => context.lineTo(x(time), y(positions[i])));
      context.stroke();
    };
    context.save();
    context.beginPath();
    context.rect(bbox.left, bbox.top, bbox.width, bbox.height);
    context.clip();

    context.save();
    context.scale(1, -1); // the field's first row is at the bottom
    context.drawImage(this.field, x(start), -y(0), x(end) - x(start), y(0) - y(length));
    context.restore();

    context.lineWidth = uPlot.pxRatio;
    context.strokeStyle = "#5b687830";
    let node = 0;
    for (const link of links.length <= 60 ? links : []) {
      node += this.links.length[link];
      line([start, end], [node, node]);
    }
    // A pale edge keeps a line visible on the darkest queue.
    for (const [colour, width] of byId("show-trajectories").checked
      ? [
          ["#ffffff70", 2.6],
          [`${INK}c0`, 0.9],
        ]
      : []) {
      Object.assign(context, { strokeStyle: colour, lineWidth: width * uPlot.pxRatio });
      for (const trajectory of trajectories) line(...trajectory);
    }
    context.restore();
  }

  #read(plot) {
    const { start, end, length, links, columns, shades, speed, density } = this.diagram;
    this.reading.value = "";
    if (plot.cursor.left < 0 || !length || end <= start) return;
    const time = plot.posToVal(plot.cursor.left, "x");
    const position = 1000 * plot.posToVal(plot.cursor.top, "y");
    const index = (share, count) => clamp(Math.floor(share * count), 0, count - 1);
    const rows = speed.length / columns;
    const row = index(position / length, rows);
    const cell = row * columns + index((time - start) / (end - start), columns);
    let exit = 0;
    const link = links.find((l) => (exit += this.links.length[l]) > ((row + 0.5) / rows) * length) ?? links.at(-1);
    this.reading.value = [
      clock(time),
      linkLabel(this.links, link),
      `${number((speed[cell] / shades) * this.links.freeSpeed[link] * KMH)} km/h`,
      `${percent(density[cell] / shades)} of jam density`,
    ].join(" · ");
  }
}
