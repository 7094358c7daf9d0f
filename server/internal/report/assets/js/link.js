// The panel about the selected link.

function showLinkPanel(data, state) {
  const { times, links, series, baseline, counts } = data;
  const chart = (id, title, unit, ...lines) => timeChart(byId(id), { title, unit, lines }, times, state);
  const entry = { label: "In", stroke: BLUE };
  const exit = { label: "Out", stroke: ORANGE, dash: [5, 3] };
  const setCounts = chart("link-counts", "Cumulative count", "veh", entry, exit);
  // A flow is the mean over the interval that ends at its time.
  const paths = uPlot.paths.stepped({ align: -1 });
  const flowLines = [entry, exit].map((line) => ({ ...line, paths, width: 1.25 }));
  const queueLines = [
    { label: "On the link", stroke: ORANGE, fill: `${ORANGE}22` },
    { label: "At its origin", stroke: PLUM, dash: [5, 3] },
  ];
  if (baseline) {
    flowLines.push({ label: "Baseline out", stroke: GREY, paths, width: 1.25 });
    queueLines.push({ label: "Baseline", stroke: GREY, width: 1.25 });
  }
  if (counts) flowLines.push({ label: "Observed", stroke: INK, paths });
  const setFlows = chart("link-flow", "Flow", "veh/h", ...flowLines);
  const setQueues = chart("link-queue", "Queue", "veh", ...queueLines);

  state.watch("link", (link) => {
    describeLink(data, link);
    const curve = (value) => times.map((_, frame) => value(link, frame));
    const flows = [series.entered, series.exited].map((passed) => curve(flowOf(passed, times)));
    const queues = [series.queue.of(link), series.waiting.of(link)];
    if (baseline) {
      const { exited, queue, waiting } = baseline.series;
      flows.push(curve(flowOf(exited, times)));
      queues.push(curve((_, frame) => queue.at(link, frame) + waiting.at(link, frame)));
    }
    if (counts) flows.push(times.map((time) => counts.observed[counts.at(link, time)[0]] ?? null));
    setCounts(series.entered.of(link), series.exited.of(link));
    setFlows(...flows);
    setQueues(...queues);
  });
  offerLinkSearch(links, state);
}

function describeLink({ links, linkCount, baseline }, link) {
  const kind = links.connector[link] ? "Connector" : "Link";
  const show = (id, text) => Object.assign(byId(id), { textContent: text, title: text });
  show("link-title", links.name[link] || `${kind} ${links.id[link]}`);
  const details = [`${links.name[link] ? `${kind} ${links.id[link]}, from` : "From"} ${links.from[link]} to ${links.to[link]}`];
  if (link >= linkCount) details.push("only in the baseline");
  if (baseline?.added?.includes(link)) details.push("not in the baseline");
  if (links.greenShare[link] < 1) details.push(`${percent(links.greenShare[link])} green`);
  if (links.sourceId[link]) details.push(`source id ${links.sourceId[link]}`);
  show("link-detail", details.join(", "));
  showFacts(byId("link-facts"), [
    ["Length", ...distance(links.length[link])],
    ["Free speed", number(links.freeSpeed[link] * KMH), "km/h"],
    ["Capacity", number(links.capacity[link] * HOUR), "veh/h"],
    ["Volume", number(links.volume[link]), "veh"],
    ["Peak V/C", links.connector[link] ? "–" : number(links.peakUse[link])],
    ["Delay on it", number(links.delay[link] / HOUR), "veh·h"],
    ["At its origin", number(links.originWait[link] / HOUR), "veh·h"],
  ]);
}

// Enter finds an id, or else goes through the links whose id or name has the text.
function offerLinkSearch(links, state) {
  const input = byId("find");
  input.oninput = () => input.setCustomValidity("");
  input.onkeydown = (event) => {
    const text = input.value.trim();
    if (event.key !== "Enter" || !text) return;
    const where = (test) => links.id.flatMap((_, link) => (test(link) ? [link] : []));
    let found = where((link) => links.id[link] === text || links.sourceId[link] === text);
    if (!found.length) found = where((link) => linkLabel(links, link).toLowerCase().includes(text.toLowerCase()));
    const link = found.find((candidate) => candidate > state.link) ?? found[0];
    if (link !== undefined) return state.set({ link, framed: [link] });
    input.setCustomValidity("No link has this id or name.");
    input.reportValidity();
  };
}
