// What colour means. Every measure is a severity from 0 to 1 on one ramp, whose
// lightness only falls, so that it reads without hue.

const RAMP = [
  [192, 206, 222],
  [244, 190, 84],
  [236, 122, 52],
  [196, 48, 62],
  [84, 14, 72],
];

function rampColour(severity, ramp = RAMP) {
  const position = clamp(severity, 0, 1) * (ramp.length - 1);
  const i = Math.min(Math.floor(position), ramp.length - 2);
  return ramp[i].map((channel, c) => Math.round(channel + (ramp[i + 1][c] - channel) * (position - i)));
}

const cssColour = (channels) => `rgb(${channels.join()})`;

const SPEED = { label: "Speed", title: "Speed, % of free speed", ticks: [100, 75, 50, 25, 0] };
const DENSITY = { label: "Density", title: "Density, % of jam density", ticks: [0, 25, 50, 75, 100] };

function mapMeasures({ series }) {
  const top = roundUp(Math.max(series.queue.greatest(), 10));
  return [
    { ...SPEED, severity: series.slowdown.at },
    { ...DENSITY, severity: series.fill.at },
    {
      label: "Queue",
      title: "Queue, vehicles",
      // On a square-root scale, one long queue does not hide all the others.
      ticks: [0, 1, 2, 3, 4].map((i) => top * (i / 4) ** 2),
      severity: (link, frame) => Math.sqrt(Math.max(0, series.queue.at(link, frame)) / top),
    },
  ];
}

function showLegend(legend, { title, ticks }, ramp = RAMP) {
  const bar = el("div", { className: "ramp" });
  bar.style.background = `linear-gradient(to right, ${ramp.map(cssColour).join()})`;
  const labels = el("div", { className: "ticks" }, ...ticks.map((tick) => el("span", {}, number(tick))));
  legend.replaceChildren(title, bar, labels);
}
