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

// Makes some changes and brings the map into view.
function goToMap(state, changes) {
  state.set(changes);
  byId("map-card").scrollIntoView({ behavior: "smooth", block: "nearest" });
}

const showOnMap = (state, label, changes) => el("button", { className: "link-name", onclick: () => goToMap(state, changes) }, label);
