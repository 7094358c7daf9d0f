// The part of the map that a canvas shows, and the gestures that move it.

class Viewport {
  x = 0; // the map position at the canvas's centre
  y = 0;
  scale = 1; // pixels in a map unit
  width = 0;
  height = 0;
  moved = false; // whether the reader has left the view of the whole

  constructor(canvas, whole, onChange) {
    Object.assign(this, { canvas, whole, onChange });
    new ResizeObserver(() => this.#resize()).observe(canvas);
    canvas.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    canvas.addEventListener("dblclick", (event) => this.zoom(2, event.offsetX, event.offsetY));
    canvas.addEventListener("keydown", (event) => this.#key(event));
    this.#followPointers();
  }

  screenX = (x) => (x - this.x) * this.scale + this.width / 2;
  screenY = (y) => (y - this.y) * this.scale + this.height / 2;

  // The scale at which a box fits clear of the map's legends.
  #scaleFor({ left, top, right, bottom }) {
    const across = Math.max(this.width - 80, 1) / Math.max(right - left, 1);
    return Math.min(across, Math.max(this.height - 120, 1) / Math.max(bottom - top, 1));
  }

  fit() {
    this.#centre(this.whole, this.#scaleFor(this.whole), false);
  }

  // Shows a box, with enough around it to tell where it is.
  show(box, context) {
    const scale = Math.min(this.#scaleFor(box) * 0.6, this.width / context);
    if (scale > 1.5 * this.#scaleFor(this.whole)) this.#centre(box, scale, true);
    else this.fit();
  }

  #centre({ left, top, right, bottom }, scale, moved) {
    Object.assign(this, { x: (left + right) / 2, y: (top + bottom) / 2, scale, moved });
    this.onChange();
  }

  pan(dx, dy) {
    Object.assign(this, { x: this.x - dx / this.scale, y: this.y - dy / this.scale, moved: true });
    this.onChange();
  }

  // Zooms, keeping the map still under a point of the canvas.
  zoom(factor, x = this.width / 2, y = this.height / 2) {
    const scale = clamp(this.scale * factor, this.#scaleFor(this.whole) / 2, 4);
    const growth = scale / this.scale - 1;
    this.scale = scale;
    this.pan((this.width / 2 - x) * growth, (this.height / 2 - y) * growth);
  }

  #resize() {
    this.width = this.canvas.clientWidth;
    this.height = this.canvas.clientHeight;
    if (this.moved) this.onChange();
    else this.fit();
  }

  #wheel(event) {
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    // With nothing more to show, the wheel scrolls the page.
    if (pixels > 0 && !event.ctrlKey && this.scale <= this.#scaleFor(this.whole)) return;
    event.preventDefault();
    this.zoom(Math.exp(-pixels * (event.ctrlKey ? 0.01 : 0.002)), event.offsetX, event.offsetY);
  }

  #key(event) {
    const action = {
      ArrowLeft: () => this.pan(60, 0),
      ArrowRight: () => this.pan(-60, 0),
      ArrowUp: () => this.pan(0, 60),
      ArrowDown: () => this.pan(0, -60),
      "+": () => this.zoom(1.5),
      "-": () => this.zoom(1 / 1.5),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    action();
  }

  // One pointer drags, and two pinch. dragged tells a click from a drag's end.
  #followPointers() {
    const pointers = new Map();
    const position = (event) => [event.offsetX, event.offsetY];
    const apart = (a, b) => Math.max(1, Math.hypot(a[0] - b[0], a[1] - b[1]));
    this.canvas.addEventListener("pointerdown", (event) => {
      pointers.set(event.pointerId, position(event));
      this.canvas.setPointerCapture(event.pointerId);
      this.dragged = false;
    });
    this.canvas.addEventListener("lostpointercapture", (event) => pointers.delete(event.pointerId));
    this.canvas.addEventListener("pointermove", (event) => {
      const [before, now] = [pointers.get(event.pointerId), position(event)];
      if (!before || (!this.dragged && apart(before, now) < 4)) return;
      this.dragged = true;
      pointers.set(event.pointerId, now);
      const other = [...pointers.values()].find((pointer) => pointer !== now);
      if (other) this.zoom(apart(now, other) / apart(before, other), ...other);
      else this.pan(now[0] - before[0], now[1] - before[1]);
    });
  }
}
