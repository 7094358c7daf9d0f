// The scenario against its baseline: the totals, and the links that change most.

function showBaseline({ baseline, summary, links }, state) {
  if (!baseline) return;
  byId("baseline").hidden = byId("changes").hidden = false;
  byId("baseline-detail").textContent = `Each change is this scenario less the baseline${baseline.name ? `, ${baseline.name}` : ""}.`;
  const totals = [
    ["Trips, veh", (t) => t.trips],
    ["Arrived, veh", (t) => t.arrived],
    ["Distance, veh·km", (t) => t.distance / 1000],
    ["Travel time, veh·h", (t) => t.travelTime / HOUR],
    ["Delay, veh·h", (t) => t.delay / HOUR],
    ["Of it at origins, veh·h", (t) => t.originWait / HOUR],
    ["Time per trip, min", (t) => (t.trips ? t.travelTime / t.trips / 60 : 0)],
  ].map(([label, value]) => {
    const [base, own] = [value(baseline.summary), value(summary)];
    return [label, number(base), number(own), signed(own - base), base >= 0.005 ? `${signed((100 * (own - base)) / base)}%` : ""];
  });
  byId("baseline-table").append(table([["Total"], ["Baseline"], ["Scenario"], ["Change"], [""]], totals));

  const volume = (link) => links.volume[link] - baseline.volume[link];
  const lost = (link) => (links.delay[link] + links.originWait[link] - baseline.timeLost[link]) / HOUR;
  const most = (change, least) =>
    links.id
      .flatMap((_, link) => (Math.abs(change(link)) >= least ? [link] : []))
      .sort((a, b) => Math.abs(change(b)) - Math.abs(change(a)))
      .slice(0, 4);
  const rows = [...new Set([...most(volume, 0.5), ...most(lost, 0.005)])].map((link) => [
    showOnMap(state, linkLabel(links, link), { link, framed: [link] }),
    number(baseline.volume[link]),
    number(links.volume[link]),
    signed(volume(link)),
    signed(lost(link)),
  ]);
  const columns = [["Link"], ["Baseline", "veh"], ["Scenario", "veh"], ["Δ Volume", "veh"], ["Δ Time lost", "veh·h"]];
  byId("change-table").append(rows.length ? table(columns, rows) : el("p", {}, "None: every link's volume and delay stay the same."));
}
