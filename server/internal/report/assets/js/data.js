// Unpacks what report.go and series.go wrote into the page.

function fromBase64(text) {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = characters.charCodeAt(i);
  return bytes;
}

async function unpack(text) {
  const stream = new Blob([fromBase64(text)]).stream().pipeThrough(new DecompressionStream("gzip"));
  const buffer = await new Response(stream).arrayBuffer();
  const length = new DataView(buffer).getUint32(0, true);
  const data = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 4, length)));
  const reader = new Reader(new DataView(buffer, 4 + length));
  const read = (...names) => Object.fromEntries(names.map((name) => [name, reader.series(data.links.id.length, data.times.length)]));
  data.series = read("entered", "exited", "queue", "waiting", "fill", "slowdown", "use");
  if (data.baseline) data.baseline.series = read("exited", "queue", "waiting");
  if (data.counts) indexCounts(data.counts);
  return data;
}

// Adds functions that give the indices of a link's counts: all, or those that cover a time.
function indexCounts(counts) {
  const byLink = [];
  counts.link.forEach((link, i) => (byLink[link] ??= []).push(i));
  counts.of = (link) => byLink[link] ?? [];
  counts.at = (link, time) => counts.of(link).filter((i) => (counts.start[i] < time || !counts.start[i]) && time <= counts.end[i]);
}

// Turns cumulative counts into a function of link and frame: the veh/h since the frame before.
const flowOf = (counts, times) => (link, frame) => {
  const i = Math.max(frame, 1);
  return i < times.length ? (HOUR * (counts.at(link, i) - counts.at(link, i - 1))) / (times[i] - times[i - 1]) : 0;
};

class Reader {
  offset = 0;

  constructor(view) {
    this.view = view;
  }

  series(links, frames) {
    const values = new Float32Array(links * frames);
    const peaks = new Float32Array(links);
    for (let link = 0; link < links; link++) {
      const quantum = this.view.getFloat32(this.offset, true);
      this.offset += 4;
      if (quantum === 0) continue;
      for (let frame = 0, count = 0; frame < frames; frame++) {
        count += this.varint();
        values[link * frames + frame] = count * quantum;
        peaks[link] = Math.max(peaks[link], count * quantum);
      }
    }
    return {
      at: (link, frame) => values[link * frames + frame],
      peak: (link) => peaks[link],
      greatest: () => greatest(peaks),
      of: (link) => Array.from(values.subarray(link * frames, (link + 1) * frames)),
    };
  }

  varint() {
    let zigzag = 0;
    for (let shift = 0, byte = 128; byte >= 128; shift += 7) {
      byte = this.view.getUint8(this.offset++);
      zigzag |= (byte & 127) << shift;
    }
    return (zigzag >>> 1) ^ -(zigzag & 1);
  }
}

const greatest = (values) => values.reduce((a, b) => Math.max(a, b), 0);
const indexOfGreatest = (values) => Math.max(0, values.indexOf(greatest(values)));
// The next round number, from 1 up.
const roundUp = (value) => [1, 2, 4, 6, 8, 10].map((f) => f * 10 ** Math.floor(Math.log10(value))).find((v) => v >= value);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
