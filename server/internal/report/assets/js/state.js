// What the reader has chosen, which the parts of the page share.

class State {
  frame = 0;
  link = 0;
  route = []; // links to mark on the map
  framed = []; // links that the map last moved to
  #watchers = [];

  set(changes) {
    Object.assign(this, changes);
    for (const [key, watcher] of this.#watchers) {
      if (key in changes) watcher(this[key]);
    }
  }

  // Calls watcher now, and whenever the key is set.
  watch(key, watcher) {
    this.#watchers.push([key, watcher]);
    watcher(this[key]);
  }
}

// The first frame at or after a time.
function frameAt(times, time) {
  const frame = times.findIndex((t) => t >= time);
  return frame < 0 ? times.length - 1 : frame;
}

// A button that makes some changes and brings the map into view.
function showOnMap(state, label, changes) {
  function onclick() {
    state.set(changes);
    byId("map-card").scrollIntoView({ behavior: "smooth", block: "nearest" });
  }
  return el("button", { className: "link-name", onclick }, label);
}
