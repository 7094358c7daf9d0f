// The time slider, drawn over the number of vehicles on the way, and playback.

function showTimeline({ times, totals }, state) {
  const slider = byId("slider");
  const last = times.length - 1;
  slider.max = last;
  slider.oninput = slider.onclick = () => state.set({ frame: slider.valueAsNumber });
  state.watch("frame", (frame) => {
    const { enRoute, queued, waiting } = totals[frame];
    slider.value = frame;
    slider.setAttribute("aria-valuetext", clock(times[frame]));
    byId("clock").value = clock(times[frame]);
    byId("now").textContent = `${number(enRoute)} on links, ${percent(enRoute > 1e-6 ? queued / enRoute : 0)} queued`;
    byId("now-waiting").textContent = `${number(waiting)} waiting at origins`;
  });

  byId("now-waiting").hidden = !totals.some((t) => t.waiting >= 0.5);

  const top = greatest(totals.map((t) => t.enRoute + t.waiting)) || 1;
  const trace = (id, height) =>
    byId(id).setAttribute("d", `M0 1${totals.map((t, frame) => `L${frame / (last || 1)} ${1 - height(t) / top}`).join("")}V1z`);
  trace("trace-waiting", (t) => t.enRoute + t.waiting);
  trace("trace-all", (t) => t.enRoute);
  trace("trace-queued", (t) => t.queued);
  offerPlayback(last, state);
}

// Plays by the wall clock, so a slow computer skips frames and keeps the pace.
function offerPlayback(last, state) {
  const button = byId("play");
  const frameMilliseconds = Math.min(15000 / last, 250);
  let request = null;

  function setPlaying(playing) {
    cancelAnimationFrame(request);
    request = null;
    button.setAttribute("aria-pressed", playing);
    if (!playing) return;
    const first = state.frame === last ? 0 : state.frame;
    let began;
    function advance(now) {
      began ??= now;
      const frame = Math.min(last, first + Math.floor((now - began) / frameMilliseconds));
      if (frame !== state.frame) state.set({ frame });
      if (frame === last) setPlaying(false);
      else request = requestAnimationFrame(advance);
    }
    request = requestAnimationFrame(advance);
  }

  button.onclick = () => setPlaying(request === null);
  byId("slider").addEventListener("input", () => setPlaying(false));
}
