// Where traffic is stuck: the most delayed links, and any gridlock.

function showBottlenecks({ bottlenecks, links, series, times }, state) {
  if (!bottlenecks) {
    byId("bottleneck-table").append(el("p", {}, "None: traffic flows freely everywhere."));
    return;
  }
  const lost = (link) => links.delay[link] + links.originWait[link];
  const columns = [["Link"], ["Time lost", "veh·h"], ["Of it at origin", "veh·h"], ["Longest queue", "veh"], ["At", "h:mm:ss"]];
  const rows = bottlenecks.map((link) => {
    const queues = series.queue.of(link).map((queue, frame) => queue + series.waiting.at(link, frame));
    const frame = indexOfGreatest(queues);
    return [
      showOnMap(state, linkLabel(links, link), { link, frame, framed: [link] }),
      [number(lost(link) / HOUR), el("meter", { value: lost(link) / lost(bottlenecks[0]) })],
      number(links.originWait[link] / HOUR),
      number(queues[frame]),
      clock(times[frame]),
    ];
  });
  byId("bottleneck-table").append(table(columns, rows));
}

function showGridlock({ gridlock, links, times }, state) {
  if (!gridlock) return;
  const frame = frameAt(times, gridlock.time);
  const cycle = gridlock.links.flatMap((link) => [
    " → ",
    showOnMap(state, linkLabel(links, link), { link, frame, framed: gridlock.links }),
  ]);
  byId("gridlock").hidden = false;
  byId("gridlock").append(
    el("b", {}, `Gridlock at ${clock(gridlock.time)}. `),
    `${number(gridlock.trapped)} vehicles are trapped by a cycle of full links, outlined in black on the map: `,
    ...cycle.slice(1),
  );
}
