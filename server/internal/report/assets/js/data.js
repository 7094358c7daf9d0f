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
  data.series = {};
  for (const name of ["entered", "exited", "queue", "waiting", "fill", "slowdown"]) {
    data.series[name] = reader.series(data.links.id.length, data.times.length);
  }
  return data;
}

class Reader {
  offset = 0;

  constructor(view) {
    this.view = view;
  }

  series(links, frames) {
    const values = new Float32Array(links * frames);
    for (let link = 0; link < links; link++) {
      const quantum = this.view.getFloat32(this.offset, true);
      this.offset += 4;
      if (quantum === 0) continue;
      for (let frame = 0, count = 0; frame < frames; frame++) {
        count += this.varint();
        values[link * frames + frame] = count * quantum;
      }
    }
    return {
      at: (link, frame) => values[link * frames + frame],
      greatest: () => greatest(values),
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
