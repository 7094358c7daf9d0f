// Where traffic is stuck: the worst queues on links and at origins, and any gridlock.

function showBottlenecks({ bottlenecks, links, series, times }, state) {
  if (!bottlenecks) {
    byId("bottleneck-table").append(el("p", {}, "None: traffic flows freely everywhere."));
    return;
  }
  const columns = [["Queue"], ["Time lost", "veh·h"], ["Longest", "veh"], ["At", "h:mm:ss"]];
  const rows = bottlenecks.map(({ link, atOrigin, timeLost }) => {
    const queues = (atOrigin ? series.waiting : series.queue).of(link);
    const frame = indexOfGreatest(queues);
    const name = showOnMap(state, linkLabel(links, link), { link, frame, framed: [link] });
    return [
      atOrigin ? [el("span", { className: "origin" }, `At origin ${links.from[link]}`), ", to enter ", name] : name,
      [number(timeLost / HOUR), el("meter", { value: timeLost / bottlenecks[0].timeLost, className: atOrigin ? "origin" : "" })],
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
