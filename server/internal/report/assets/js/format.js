// Turns SI values into text for people.

const HOUR = 3600;
const KMH = 3.6;

const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const SHORT = new Intl.NumberFormat("en", {
  maximumSignificantDigits: 3,
  maximumFractionDigits: 2,
  roundingPriority: "lessPrecision",
});
const COMPACT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 4 });

function number(value) {
  if (Math.abs(value) < 0.005) return "0";
  return (Math.abs(value) < 100 ? SHORT : WHOLE).format(value);
}

const signed = (value, format = number) => (number(value) === "0" ? "0" : `${value > 0 ? "+" : "−"}${format(Math.abs(value))}`);
const plural = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const percent = (share) => `${WHOLE.format(Math.max(0, 100 * share))}%`;

// These return [value, unit].
const distance = (metres) => (metres < 1000 ? [number(metres), "m"] : [number(metres / 1000), "km"]);
const duration = (seconds) => (seconds < 120 ? [number(seconds), "s"] : [number(seconds / 60), "min"]);

// h:mm:ss, or h:mm.
function clock(time, withSeconds = true) {
  const seconds = Math.round(time);
  const two = (n) => String(Math.floor(n) % 60).padStart(2, "0");
  return `${Math.floor(seconds / HOUR)}:${two(seconds / 60)}${withSeconds ? `:${two(seconds)}` : ""}`;
}

const linkLabel = (links, i) => (links.name[i] ? `${links.name[i]} (${links.id[i]})` : links.id[i]);
