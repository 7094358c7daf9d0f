// Observed counts against the loading's: the fit, a scatter plot and the worst counts.

const GOOD_GEH = 5;

function showCounts({ counts, links, times }, state) {
  if (!counts) return;
  byId("counts").hidden = byId("misfits").hidden = false;
  const facts = [
    ["Counts", number(counts.link.length), `on ${plural(new Set(counts.link).size, "link")}`],
    [`GEH under ${GOOD_GEH}`, number(100 * counts.good), "%"],
    ["RMSE", number(counts.rmse), "veh/h"],
  ];
  if (counts.rSquared !== undefined) facts.push(["R²", counts.rSquared.toFixed(3)]);
  if (counts.ratio !== undefined) facts.push(["Modelled / observed", counts.ratio.toFixed(3)]);
  showFacts(byId("count-facts"), facts);

  const choice = (i) => ({ link: counts.link[i], framed: [counts.link[i]], frame: frameAt(times, counts.end[i]) });
  const period = (i) => `${clock(counts.start[i])} to ${clock(counts.end[i])}`;
  const worst = counts.geh.map((_, i) => i).sort((a, b) => counts.geh[b] - counts.geh[a]);
  const rows = worst.slice(0, 10).map((i) => [
    showOnMap(state, linkLabel(links, counts.link[i]), choice(i)),
    period(i),
    ...[counts.observed, counts.modelled, counts.geh].map((values) => number(values[i])),
  ]);
  byId("misfit-table").append(table([["Link"], ["Period"], ["Observed", "veh/h"], ["Modelled", "veh/h"], ["GEH"]], rows));

  const describe = (i) => `${linkLabel(links, counts.link[i])} · ${period(i)} · GEH ${number(counts.geh[i])}`;
  plotCounts(counts, worst.toReversed(), describe, (i) => goToMap(state, choice(i)));
}

// The modelled flow that has GOOD_GEH against an observed one: above it for side 1, below for -1.
function flowAtGoodGEH(observed, side) {
  const square = GOOD_GEH ** 2;
  return Math.max(0, observed + square / 4 + side * Math.sqrt(square * observed + square ** 2 / 16));
}

function plotCounts(counts, order, describe, choose) {
  const top = 1.06 * Math.max(greatest(counts.observed), greatest(counts.modelled), 1);
  const reading = el("output");
  const position = (plot, observed, modelled, inCanvas) => [plot.valToPos(observed, "x", inCanvas), plot.valToPos(modelled, "y", inCanvas)];

  function draw(plot) {
    const { ctx: context, bbox } = plot;
    const lineTo = (observed, modelled) => context.lineTo(...position(plot, observed, modelled, true));
    const flows = Array.from({ length: 61 }, (_, i) => top * (i / 60) ** 2);
    context.save();
    context.beginPath();
    context.rect(bbox.left, bbox.top, bbox.width, bbox.height);
    context.clip();
    Object.assign(context, { fillStyle: "#7cc8b030", strokeStyle: GREY, lineWidth: uPlot.pxRatio });
    context.beginPath();
    for (const flow of flows) lineTo(flow, flowAtGoodGEH(flow, 1));
    for (const flow of flows.toReversed()) lineTo(flow, flowAtGoodGEH(flow, -1));
    context.fill();
    context.beginPath();
    for (const flow of [0, top]) lineTo(flow, flow);
    context.stroke();
    context.restore();
    for (const i of order) {
      context.fillStyle = counts.geh[i] < GOOD_GEH ? `${BLUE}b0` : `${ORANGE}c0`;
      context.beginPath();
      context.arc(...position(plot, counts.observed[i], counts.modelled[i], true), 3 * uPlot.pxRatio, 0, 2 * Math.PI);
      context.fill();
    }
  }

  function underPointer(plot) {
    let [nearest, least] = [null, 12];
    for (const i of plot.cursor.left < 0 ? [] : order) {
      const [x, y] = position(plot, counts.observed[i], counts.modelled[i], false);
      const apart = Math.hypot(x - plot.cursor.left, y - plot.cursor.top);
      if (apart <= least) [nearest, least] = [i, apart];
    }
    return nearest;
  }

  function read(plot) {
    const i = underPointer(plot);
    reading.value = i === null ? `In the band, GEH is under ${GOOD_GEH}` : describe(i);
  }

  const range = () => [0, top];
  const options = {
    scales: { x: { time: false, range }, y: { range } },
    axes: [{ ...VALUE_AXIS, size: 22, space: 60 }, VALUE_AXIS],
    series: [{}, { paths: () => null, points: { show: false } }],
    cursor: { x: false, y: false, points: { show: false }, drag: { x: false } },
    hooks: { draw: [draw, read], setCursor: [read] },
  };
  const caption = [captionTitle("Modelled (up) against observed", "veh/h"), reading];
  const plot = plotIn(byId("count-plot"), caption, options, [range(), range()]);
  plot.over.addEventListener("click", () => {
    const i = underPointer(plot);
    if (i !== null) choose(i);
  });
}
