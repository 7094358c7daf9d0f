// Opens the page at the worst time and on the link that matters most.

function firstLink({ links, baseline, counts, bottlenecks }) {
  if (baseline) return indexOfGreatest(links.volume.map((volume, link) => Math.abs(volume - baseline.volume[link])));
  if (counts) return counts.link[indexOfGreatest(counts.geh)];
  return bottlenecks?.[0].link ?? indexOfGreatest(links.volume);
}

function showReport(data) {
  const state = new State();
  const peak = (count) => indexOfGreatest(data.totals.map(count));
  state.set({
    frame: data.gridlock
      ? frameAt(data.times, data.gridlock.time)
      : peak((t) => (data.bottlenecks ? t.queued + t.waiting : t.enRoute)),
    link: firstLink(data),
  });
  document.body.classList.remove("loading");
  showHeading(data);
  showGridlock(data, state);
  new NetworkMap(data, state);
  showTimeline(data, state);
  showLinkPanel(data, state);
  showBaseline(data, state);
  showCounts(data, state);
  showTotals(data, state);
  showBottlenecks(data, state);
  if (data.diagrams) new TimeSpace(data, state);
  showSearch(data);
  showClasses(data);
  showNotes(data);
}

try {
  showReport(await unpack(byId("data").textContent));
} catch (error) {
  byId("subtitle").textContent = `This report is damaged, or needs a newer browser: ${error.message}`;
  throw error;
}
