// What the map can show. A measure has two scales: `now` for one time, and `whole` for
// the whole period. A scale has what showLegend needs, and functions of link and frame:
//   severity  from 0 to 1, or from -1 with a ramp below; null where the link has no value
//   width     from 0 to 1, if the width does not follow the capacity
//   reading   a line for the tooltip

const SPEED = { label: "Speed", title: "Speed, % of free speed", ticks: [100, 75, 50, 25, 0] };
const DENSITY = { label: "Density", title: "Density, % of jam density", ticks: [0, 25, 50, 75, 100] };

const quarters = (top) => [0, 1, 2, 3, 4].map((i) => (top * i) / 4);

function mapMeasures(data) {
  const measures = [...stateMeasures(data), ...volumeMeasures(data)];
  if (data.baseline) measures.push(...differenceMeasures(data));
  if (data.counts) measures.push(fitMeasure(data));
  return measures;
}

// Over the whole period, these show each link at its worst.
function stateMeasures({ series }) {
  const measure = (scale, wholeTitle, values, severity = (value) => value) => ({
    label: scale.label,
    now: { ...scale, severity: (link, frame) => severity(values.at(link, frame)) },
    whole: { ...scale, title: wholeTitle, severity: (link) => severity(values.peak(link)) },
  });
  const top = roundUp(Math.max(series.queue.greatest(), 10));
  // On a square-root scale, one long queue does not hide all the others.
  const queue = { label: "Queue", title: "Queue, vehicles", ticks: quarters(1).map((share) => top * share ** 2) };
  return [
    measure(SPEED, "Lowest speed, % of free speed", series.slowdown),
    measure(DENSITY, "Highest density, % of jam density", series.fill),
    measure(queue, "Longest queue, vehicles", series.queue, (value) => Math.sqrt(Math.max(0, value) / top)),
  ];
}

// The greatest size of a value on any road, at any of some frames, as a round number.
function topOf({ links }, value, frames, least) {
  let top = least;
  links.connector.forEach((isConnector, link) => {
    for (let frame = 0; !isConnector && frame < frames; frame++) top = Math.max(top, Math.abs(value(link, frame)));
  });
  return roundUp(top);
}

function volumeMeasures(data) {
  const { links, series, times } = data;
  function volume(title, unit, value, frames) {
    const top = topOf(data, value, frames, 1);
    const share = (link, frame) => value(link, frame) / top;
    const reading = (link, frame) => `Volume ${number(value(link, frame))} ${unit}`;
    return { title, ticks: quarters(top), tickText: COMPACT.format, ramp: BLUE_RAMP, severity: share, width: share, reading };
  }
  const use = (title, { width, reading }, value) => ({
    title,
    ticks: quarters(1),
    width,
    severity: (link, frame) => (links.connector[link] ? null : value(link, frame)),
    reading: (link, frame) => reading(link, frame) + (links.connector[link] ? "" : `, V/C ${number(value(link, frame))}`),
  });
  const now = volume("Volume, veh/h", "veh/h", flowOf(series.exited, times), times.length);
  const whole = volume("Total volume, vehicles", "veh", (link) => links.volume[link], 1);
  return [
    { label: "Volume", now, whole },
    {
      label: "V/C",
      now: use("Volume over capacity; width by volume", now, series.use.at),
      whole: use("V/C in the busiest 15 min; width by volume", whole, (link) => links.peakUse[link]),
    },
  ];
}

function differenceMeasures(data) {
  const { links, series, times, baseline } = data;
  function difference(name, unit, own, base, frames) {
    const change = (link, frame) => own(link, frame) - base(link, frame);
    const top = topOf(data, change, frames, 1);
    return {
      title: `${name} less the baseline's, ${unit}`,
      ticks: [-top, -top / 2, 0, top / 2, top],
      tickText: (tick) => signed(tick, COMPACT.format),
      ramp: RED_RAMP,
      below: BLUE_RAMP,
      showsRemoved: true,
      severity: (link, frame) => change(link, frame) / top,
      width: (link, frame) => Math.abs(change(link, frame)) / top,
      reading: (link, frame) =>
        `${name} ${number(base(link, frame))} → ${number(own(link, frame))} ${unit} (${signed(change(link, frame))})`,
    };
  }
  const queued = ({ queue, waiting }) => (link, frame) => queue.at(link, frame) + waiting.at(link, frame);
  const hoursLost = (link) => (links.delay[link] + links.originWait[link]) / HOUR;
  return [
    {
      label: "Δ Volume",
      opens: true,
      now: difference("Volume", "veh/h", flowOf(series.exited, times), flowOf(baseline.series.exited, times), times.length),
      whole: difference("Total volume", "veh", (link) => links.volume[link], (link) => baseline.volume[link], 1),
    },
    {
      label: "Δ Delay",
      now: difference("Queue", "veh", queued(series), queued(baseline.series), times.length),
      whole: difference("Time lost", "veh·h", hoursLost, (link) => baseline.timeLost[link] / HOUR, 1),
    },
  ];
}

const WORST_GEH = 20;

function fitMeasure({ counts, times }) {
  function scale(title, countsOf) {
    const mean = (values, chosen) => chosen.reduce((sum, i) => sum + values[i], 0) / chosen.length;
    return {
      title,
      ticks: quarters(WORST_GEH),
      ramp: FIT_RAMP,
      showsZero: true,
      severity: (link, frame) => (countsOf(link, frame).length ? mean(counts.geh, countsOf(link, frame)) / WORST_GEH : null),
      width: (link, frame) => (countsOf(link, frame).length ? 0.6 : 0.12),
      reading(link, frame) {
        const chosen = countsOf(link, frame);
        if (!chosen.length) return "No count";
        const [observed, modelled, geh] = [counts.observed, counts.modelled, counts.geh].map((v) => number(mean(v, chosen)));
        return `Observed ${observed}, modelled ${modelled} veh/h, GEH ${geh}`;
      },
    };
  }
  return {
    label: "Counts",
    opens: true,
    now: scale("GEH of the count at this time", (link, frame) => counts.at(link, times[frame])),
    whole: scale("Mean GEH of the link's counts", counts.of),
  };
}
