// Charts in the page's style, on uPlot.

const AXIS = {
  stroke: "#5b6878",
  font: `11px ${getComputedStyle(document.body).fontFamily}`,
  grid: { stroke: "#edf0f4", width: 1 },
  ticks: { show: false },
  gap: 5,
};

const VALUE_AXIS = { ...AXIS, size: 44, space: 26, values: (_, ticks) => ticks.map((tick) => COMPACT.format(tick)) };

const TIME_AXIS = {
  ...AXIS,
  size: 22,
  space: 70,
  incrs: [
    1,
    2,
    5,
    10,
    15,
    30,
    ...[1, 2, 5, 10, 15, 30].map((m) => m * 60),
    ...[1, 2, 3, 6, 12, 24, 168, 1e4].map((h) => h * HOUR),
  ],
  values: (_, ticks) =>
    ticks.map((tick) =>
      clock(
        tick,
        ticks.some((t) => t % 60),
      ),
    ),
};

// Makes a plot that fills a figure below its caption.
function plotIn(figure, caption, options, columns) {
  const holder = el("div", { className: "plot" });
  figure.append(el("figcaption", {}, ...caption), holder);
  const size = () => ({ width: holder.clientWidth, height: holder.clientHeight });
  const cursor = { y: false, points: { size: 6 } };
  const plot = new uPlot({ ...size(), legend: { show: false }, padding: [10, 22, 0, 0], cursor, ...options }, columns, holder);
  new ResizeObserver(() => plot.setSize(size())).observe(holder);
  return plot;
}

const captionTitle = (title, unit) => el("b", {}, title, " ", el("small", {}, unit));

// Marks the map's time on a plot, and lets a click set it.
function followTime(plot, times, state) {
  const playhead = el("div", { className: "playhead" });
  function place() {
    const time = times[state.frame];
    playhead.hidden = !(time >= plot.scales.x.min && time <= plot.scales.x.max);
    playhead.style.left = `${plot.valToPos(time, "x")}px`;
  }
  plot.over.append(playhead);
  plot.over.addEventListener("click", (event) => state.set({ frame: frameAt(times, plot.posToVal(event.offsetX, "x")) }));
  (plot.hooks.draw ??= []).push(place);
  state.watch("frame", place);
}

// Makes a chart of lines over time, and returns the function that sets their values.
// Its key gives the values under the pointer, or else at the map's time.
function timeChart(figure, { title, unit, lines }, times, state) {
  const outputs = lines.map(() => el("output"));
  const key = lines.map((line, i) => {
    const swatch = el("i", { className: line.dash ? "dashed" : "" });
    swatch.style.color = line.stroke;
    return el("span", {}, swatch, line.label, " ", outputs[i]);
  });
  function showValues(plot) {
    outputs.forEach((output, i) => {
      const value = plot.data[i + 1][plot.cursor.idx ?? state.frame];
      output.value = value == null ? "" : number(value);
    });
  }
  const options = {
    scales: { x: { time: false }, y: { range: (_, low, high) => [0, Math.max(high * 1.06, 1)] } },
    axes: [TIME_AXIS, VALUE_AXIS],
    series: [{}, ...lines.map((line) => ({ width: 1.75, points: { show: false }, ...line }))],
    hooks: { setCursor: [showValues], draw: [showValues] },
  };
  const plot = plotIn(figure, [captionTitle(title, unit), ...key], options, [times, ...lines.map(() => times.map(() => 0))]);
  followTime(plot, times, state);
  state.watch("frame", () => showValues(plot));
  return (...columns) => plot.setData([times, ...columns]);
}
