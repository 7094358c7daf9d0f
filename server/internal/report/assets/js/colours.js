// Ramps and legends. Along each ramp the lightness only falls, so that it reads without hue.

const BLUE = "#0b62c4";
const ORANGE = "#d9542b";
const PLUM = "#540e48";
const INK = "#17222f";
const GREY = "#7d8896";

const RAMP = [
  [192, 206, 222],
  [244, 190, 84],
  [236, 122, 52],
  [196, 48, 62],
  [84, 14, 72],
];
const BLUE_RAMP = [RAMP[0], [104, 160, 220], [11, 98, 196], [10, 44, 104]];
const RED_RAMP = [RAMP[0], [238, 150, 100], [214, 68, 46], [128, 18, 40]];
// A counted link stands out from the others, however well it fits.
const FIT_RAMP = [[124, 200, 176], [150, 170, 90], ...RAMP.slice(2)];

function rampColour(severity, ramp = RAMP) {
  const position = clamp(severity, 0, 1) * (ramp.length - 1);
  const i = Math.min(Math.floor(position), ramp.length - 2);
  return ramp[i].map((channel, c) => Math.round(channel + (ramp[i + 1][c] - channel) * (position - i)));
}

const cssColour = (channels) => `rgb(${channels.join()})`;

// A scale with a ramp `below` also has negative values.
function showLegend(legend, { title, ticks, ramp = RAMP, below, tickText = number }) {
  const colours = below ? [...below.slice(1).reverse(), ...ramp] : ramp;
  const bar = el("div", { className: "ramp" });
  bar.style.background = `linear-gradient(to right, ${colours.map(cssColour).join()})`;
  const labels = el("div", { className: "ticks" }, ...ticks.map((tick) => el("span", {}, tickText(tick))));
  legend.replaceChildren(title, bar, labels);
}
