// The panel about the selected link.

function showLinkPanel({ times, links, series }, state) {
  const chart = (id, title, unit, ...lines) => timeChart(byId(id), { title, unit, lines }, times, state);
  const entry = { label: "In", stroke: BLUE };
  const exit = { label: "Out", stroke: ORANGE, dash: [5, 3] };
  const setCounts = chart("link-counts", "Cumulative count", "veh", entry, exit);
  // A flow is the mean over the interval that ends at its time.
  const paths = uPlot.paths.stepped({ align: -1 });
  const setFlows = chart("link-flow", "Flow", "veh/h", { ...entry, paths, width: 1.25 }, { ...exit, paths, width: 1.25 });
  const setQueues = chart(
    "link-queue",
    "Queue",
    "veh",
    { label: "On the link", stroke: ORANGE, fill: `${ORANGE}22` },
    { label: "At its origin", stroke: PLUM, dash: [5, 3] },
  );

  const flows = (counts) =>
    counts.map((_, frame) => {
      const i = Math.max(frame, 1);
      return i < times.length ? (HOUR * (counts[i] - counts[i - 1])) / (times[i] - times[i - 1]) : 0;
    });

  state.watch("link", (link) => {
    describeLink(links, link);
    const [entered, exited] = [series.entered.of(link), series.exited.of(link)];
    setCounts(entered, exited);
    setFlows(flows(entered), flows(exited));
    setQueues(series.queue.of(link), series.waiting.of(link));
  });
  offerLinkSearch(links, state);
}

function describeLink(links, link) {
  const source = links.sourceId[link] ? `, source id ${links.sourceId[link]}` : "";
  const show = (id, text) => Object.assign(byId(id), { textContent: text, title: text });
  show("link-title", links.name[link] || `Link ${links.id[link]}`);
  show(
    "link-detail",
    `${links.name[link] ? `Link ${links.id[link]}, from` : "From"} ${links.from[link]} to ${links.to[link]}${source}`,
  );
  showFacts(byId("link-facts"), [
    ["Length", ...distance(links.length[link])],
    ["Free speed", number(links.freeSpeed[link] * KMH), "km/h"],
    ["Capacity", number(links.capacity[link] * HOUR), "veh/h"],
    ["Time lost", number((links.delay[link] + links.originWait[link]) / HOUR), "veh·h"],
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
