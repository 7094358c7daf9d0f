// The whole network's figures: heading, totals, classes, equilibrium search and notes.

function showHeading({ linkCount, routeCount, times, timeStep, summary, search, notes }) {
  const period = `${clock(times.at(-1), times.at(-1) % 60 > 0)} h of traffic in steps of ${number(timeStep)} s`;
  byId("subtitle").textContent = [plural(linkCount, "link"), plural(routeCount, "route"), period].join(" · ");
  const warnings = notes.flatMap((group) => group.notes).filter(isWarning).length;
  const onclick = () => byId("notes").scrollIntoView({ behavior: "smooth" });
  if (warnings) byId("subtitle").append(" · ", el("button", { className: "link-name warning", onclick }, plural(warnings, "warning")));
  const figures = [
    ["Trips", number(summary.trips), "veh"],
    // Rounding must not hide the last vehicles that are still on the way.
    ["Arrived", summary.trips ? number(Math.floor((1000 * summary.arrived) / summary.trips + 1e-3) / 10) : "0", "%"],
    ["Distance", number(summary.distance / 1000), "veh·km"],
    ["Travel time", number(summary.travelTime / HOUR), "veh·h"],
    ["Delay", number(summary.delay / HOUR), "veh·h"],
    ["Delay per trip", ...duration(summary.trips ? summary.delay / summary.trips : 0)],
  ];
  if (search && !search.system) figures.push(["Relative gap", gapText(search.gap)]);
  showFacts(byId("figures"), figures);
}

const gapText = (gap) => (gap >= 1e-4 || gap === 0 ? String(Number(gap.toPrecision(2))) : gap.toExponential(1));

function showTotals({ times, totals }, state) {
  const chart = (id, title, lines) =>
    timeChart(byId(id), { title, unit: "veh", lines }, times, state)(...lines.map(({ key }) => totals.map((t) => t[key])));
  chart("totals-vehicles", "On the way", [
    { key: "enRoute", label: "On links", stroke: BLUE, fill: `${BLUE}14` },
    { key: "queued", label: "Of them queued", stroke: ORANGE, fill: `${ORANGE}33` },
    { key: "waiting", label: "At origins", stroke: PLUM, dash: [5, 3] },
  ]);
  chart("totals-trips", "Trips so far", [
    { key: "trips", label: "Departed", stroke: BLUE },
    { key: "arrived", label: "Arrived", stroke: ORANGE, dash: [5, 3] },
  ]);
}

function showClasses({ classes }) {
  if (!classes) return;
  byId("classes").hidden = false;
  const columns = [["Class"], ["Trips", "veh"], ["Arrived", "veh"], ["Travel time", "veh·h"], ["Delay", "veh·h"]];
  const rows = classes.map((c) => [c.class, ...[c.trips, c.arrived, c.travelTime / HOUR, c.delay / HOUR].map(number)]);
  byId("class-table").append(table(columns, rows));
}

function showSearch({ search }) {
  if (!search) return;
  byId("search").hidden = false;
  const goal = search.system
    ? "the least total travel time. The gap is in each driver's own costs, so it need not fall to zero"
    : search.logit
      ? "a logit equilibrium. Some drivers take slower routes, so the gap need not fall to zero"
      : "a user equilibrium";
  byId("search-detail").textContent =
    `${plural(search.iterations.length, "iteration")} toward ${goal}. ` +
    (search.interrupted ? "The user stopped the search. " : "") +
    (search.best ? `This page shows the flows of iteration ${search.best}.` : "");
  // A logarithmic axis has no place for a gap of zero.
  const logarithmic = search.gaps.every((gap) => gap > 0);
  const reading = el("output");
  const showReading = ({ cursor: { idx } }) =>
    (reading.value = idx == null ? "" : `Iteration ${search.iterations[idx]}: ${gapText(search.gaps[idx])}`);
  const gapAxis = { ...AXIS, size: 56, values: (_, ticks) => ticks.map((tick) => (tick == null ? "" : gapText(tick))) };
  const options = {
    scales: { x: { time: false, range: (_, low, high) => [low - 0.5, high + 0.5] }, y: { distr: logarithmic ? 3 : 1 } },
    axes: [{ ...AXIS, size: 22, incrs: [1, 2, 5, 10, 20, 50, 100, 500, 1e3, 1e4, 1e5] }, gapAxis],
    series: [{}, { stroke: BLUE, width: 1.75, points: { fill: BLUE } }],
    hooks: { setCursor: [showReading] },
  };
  plotIn(byId("search-gap"), [captionTitle("Relative gap", "by iteration"), reading], options, [search.iterations, search.gaps]);
}

const isWarning = (note) => note.startsWith("Warning: ");

function showNotes({ notes: groups }) {
  for (const { title, notes } of groups) {
    const list = el("ul");
    for (const note of notes) list.append(el("li", { className: isWarning(note) ? "warning" : "" }, note));
    byId("notes").append(el("h3", {}, title), list);
  }
}
