// The time slider, drawn over the number of vehicles on the way, and playback.

function showTimeline({ times, totals }, state) {
  const slider = byId("slider");
  const last = times.length - 1;
  slider.max = last;
  slider.oninput = () => state.set({ frame: slider.valueAsNumber });
  state.watch("frame", (frame) => {
    const { enRoute, queued } = totals[frame];
    slider.value = frame;
    slider.setAttribute("aria-valuetext", clock(times[frame]));
    byId("clock").value = clock(times[frame]);
    byId("now").textContent = `${number(enRoute)} on links, ${percent(enRoute > 1e-6 ? queued / enRoute : 0)} queued`;
  });

  const top = greatest(totals.map((t) => t.enRoute)) || 1;
  const area = (key) => `M0 1${totals.map((t, frame) => `L${frame / (last || 1)} ${1 - t[key] / top}`).join("")}V1z`;
  byId("trace-all").setAttribute("d", area("enRoute"));
  byId("trace-queued").setAttribute("d", area("queued"));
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
