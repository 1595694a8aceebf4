// Draws the map, its legend and the batteries. Each kind of mark has a shape of its own.

const INK = "#1f2933", GREY = "#7b8794";
const BLUE = "#0072b2", RED = "#d55e00", GREEN = "#00875f";
const TURN = 2 * Math.PI;
const MOST_NAMED = 30;

/** Clears a canvas, and returns a context that draws on it in CSS pixels. */
function penOf(canvas) {
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  return Object.assign(pen, { font: "12px system-ui, sans-serif", lineJoin: "round" });
}

function paint(pen, trace, { fill, stroke, width = 1, dash = [] }) {
  pen.beginPath();
  trace();
  Object.assign(pen, { fillStyle: fill, strokeStyle: stroke, lineWidth: width });
  pen.setLineDash(dash);
  if (fill) pen.fill();
  if (stroke) pen.stroke();
}

const line = (pen, points, look) => paint(pen, () => points.forEach(at => pen.lineTo(...at)), look);
const disc = (pen, at, r, look) => paint(pen, () => pen.arc(...at, r, 0, TURN), look);
const square = (pen, [x, y], r, look) =>
  paint(pen, () => pen.rect(x - r, y - r, 2 * r, 2 * r), look);

function cross(pen, [x, y], [dx, dy], look) {
  line(pen, [[x - dx, y - dy], [x + dx, y + dy]], look);
  line(pen, [[x + dy, y - dx], [x - dy, y + dx]], look);
}

function label(pen, text, [x, y]) {
  Object.assign(pen, { fillStyle: INK, strokeStyle: "white", lineWidth: 3 });
  const left = Math.max(2, Math.min(x, pen.canvas.clientWidth - pen.measureText(text).width - 2));
  pen.strokeText(text, left, y);
  pen.fillText(text, left, y);
}

const MARKS = {
  asleep: (pen, at, r) => disc(pen, at, 0.45 * r, { fill: "white", stroke: GREY }),
  awake(pen, [x, y], r, { level, colour }) {
    const look = { fill: colour, stroke: INK };
    if (level > 0) disc(pen, [x, y], 0.8 * r, look);
    else line(pen, [[x - r, y], [x, y - r], [x + r, y], [x, y + r], [x - r, y]], look);
  },
  battery(pen, at, r, share) {
    const arc = () => pen.arc(...at, r, -TURN / 4, TURN * (share - 1 / 4));
    paint(pen, arc, { stroke: GREEN, width: r / 4 });
  },
  target: (pen, at, r) => cross(pen, at, [0.7 * r, 0], { stroke: RED, width: 1.5 }),
  unwatched: (pen, at, r) => square(pen, at, 1.4 * r, { stroke: RED, width: 2 }),
  failed: (pen, at, r) => cross(pen, at, [0.7 * r, 0.7 * r], { stroke: GREY, width: 2 }),
  base: (pen, at) => square(pen, at, 7, { fill: INK, stroke: "white" }),
};
const LINES = {
  route: { stroke: INK, width: 1.2 },
  sight: { stroke: GREY, dash: [2, 3] },
  chain: { stroke: BLUE, width: 3.5 },
  limit: { stroke: RED, width: 1.5, dash: [7, 4] },
};

function boxOf(sites) {
  const extreme = (pick, axis) => sites.reduce((best, at) => pick(best, at[axis]), sites[0][axis]);
  const low = [0, 1].map(axis => extreme(Math.min, axis));
  return { low, span: [0, 1].map(axis => extreme(Math.max, axis) - low[axis]) };
}

class Drawing {
  constructor(data) {
    this.data = data;
    this.isMap = data.sensors.every(sensor => sensor.site);
    const columns = Math.ceil(Math.sqrt(1.8 * data.sensors.length));
    const cell = at => [at % columns, -Math.floor(at / columns)];
    this.sites = data.sensors.map((sensor, at) => (this.isMap ? sensor.site : cell(at)));
    const placed = nodes => (this.isMap ? nodes.filter(node => node.site) : []);
    this.bases = placed(data.bases);
    this.targets = placed(data.marksTargets ? data.targets : []);
    const others = [...this.bases, ...this.targets].map(node => node.site);
    const ends = (data.belt ?? []).map(x => [x, this.sites[0][1]]);
    const scenery = this.isMap ? others.concat(ends, data.failed, ...data.outline) : [];
    this.box = boxOf(this.sites.concat(scenery));
    this.heaviest = data.states.reduce((most, state) => Math.max(most, state.sent), 0);
  }

  legend(list) {
    const { data, isMap } = this, middle = [11, 11];
    const mark = (name, detail) => pen => MARKS[name](pen, middle, 6, detail);
    const stroke = name => pen => line(pen, [[1, 11], [21, 11]], LINES[name]);
    const settings = [...data.settings].sort((one, other) => one.order - other.order);
    const routes = this.heaviest ? "route, wider with more bits" : "route";
    const classes = [...new Map(settings.map(it => [it.name, it])).values()];
    const rows = [
      ["asleep", mark("asleep"), true],
      ...classes.map(it => [it.name, mark("awake", it), true]),
      ["battery left", mark("battery", 0.7), true],
      ["target", mark("target"), this.targets.length],
      ["not watched", mark("unwatched"), isMap && data.unwatched],
      ["failed", mark("failed"), isMap && data.failed.length],
      ["base station", mark("base"), this.bases.length],
      [routes, stroke("route"), isMap && data.states.some(state => state.hop !== null)],
      ["watches", stroke("sight"), isMap && settings.some(it => it.sights?.length)],
      ["barrier", stroke("chain"), data.belt],
      ["end of the belt", stroke("limit"), data.belt],
      ["area to watch", stroke("limit"), isMap && data.outline.length],
    ];
    for (const [name, draw] of rows.filter(([, , applies]) => applies)) {
      const item = list.appendChild(document.createElement("li"));
      item.append(document.createElement("canvas"), name);
      draw(penOf(item.firstChild));
    }
  }

  /** Sets the scale, the size of a mark, and `pixel`, which places a site. */
  fit(width, height) {
    const { low, span } = this.box, margin = this.isMap ? 30 : 40;
    const scale = Math.min((width - 2 * margin) / span[0], (height - 2 * margin) / span[1]);
    this.scale = Number.isFinite(scale) && scale > 0 ? scale : 1;
    const [across, up] = boxOf(this.sites).span.map(length => length * this.scale + margin);
    const spacing = Math.sqrt((across * up) / this.sites.length);
    this.size = Math.max(1.5, Math.min(this.isMap ? 7 : 14, 0.2 * spacing));
    this.pixel = ([x, y]) => [
      width / 2 + (x - low[0] - span[0] / 2) * this.scale,
      height / 2 - (y - low[1] - span[1] / 2) * this.scale,
    ];
    this.pixels = this.sites.map(this.pixel);
  }

  map(canvas, moment) {
    const pen = penOf(canvas), { sensors } = this.data;
    this.fit(canvas.clientWidth, canvas.clientHeight);
    const { pixels, size } = this, awakeSize = Math.max(size, 3.5);
    if (this.isMap) this.ground(pen, moment);
    sensors.forEach((sensor, at) => {
      const isAwake = moment.awake.has(at);
      pen.globalAlpha = isAwake ? 1 : 0.5;
      const share = moment.left[at] / (sensor.battery || 1);
      MARKS.battery(pen, pixels[at], isAwake ? 1.4 * awakeSize : size, share);
      if (!isAwake) MARKS.asleep(pen, pixels[at], size);
    });
    pen.globalAlpha = 1;
    moment.awake.forEach((state, at) => MARKS.awake(pen, pixels[at], awakeSize, state));
    for (const base of this.bases) MARKS.base(pen, this.pixel(base.site));
    const name = (id, [x, y]) => label(pen, id, [x + size + 6, y - size - 6]);
    if (this.bases.length > 1) this.bases.forEach(base => name(base.id, this.pixel(base.site)));
    if (sensors.length <= MOST_NAMED) sensors.forEach((sensor, at) => name(sensor.id, pixels[at]));
    if (moment.chosen === null) return;
    disc(pen, pixels[moment.chosen], 1.6 * awakeSize + 3, { stroke: INK, width: 2 });
    name(sensors[moment.chosen].id, pixels[moment.chosen]);
  }

  /** All that lies under the sensors. */
  ground(pen, { awake, unwatched, chains }) {
    const { data, pixel, pixels, size } = this, height = pen.canvas.clientHeight;
    awake.forEach((state, at) => this.reach(pen, pixels[at], state));
    for (const ring of data.outline) line(pen, [...ring, ring[0]].map(pixel), LINES.limit);
    const ends = (data.belt ?? []).map(x => pixel([x, 0])[0]);
    for (const x of ends) line(pen, [[x, 0], [x, height]], LINES.limit);
    for (const chain of chains.map(sensors => sensors.map(at => pixels[at]))) {
      line(pen, [[ends[0], chain[0][1]], ...chain, [ends[1], chain.at(-1)[1]]], LINES.chain);
    }
    awake.forEach(({ hop, sent }, at) => {
      const end = data.nodes[hop]?.site;
      const loaded = { stroke: `${INK}60`, width: 0.5 + (0.5 * size * sent) / this.heaviest };
      if (end) line(pen, [pixels[at], pixel(end)], this.heaviest ? loaded : LINES.route);
    });
    const targetSize = Math.max(3, Math.min(6, 70 / Math.sqrt(this.targets.length)));
    for (const target of this.targets) MARKS.target(pen, pixel(target.site), targetSize);
    for (const { site } of unwatched) if (site) MARKS.unwatched(pen, pixel(site), size);
    for (const site of data.failed) MARKS.failed(pen, pixel(site), size);
    const length = 10 ** Math.floor(Math.log10(150 / this.scale));
    line(pen, [[8, height - 7], [8 + length * this.scale, height - 7]], { stroke: INK, width: 2 });
    label(pen, `${length.toLocaleString("en")} ${data.lengthUnit ?? ""}`, [8, height - 12]);
  }

  reach(pen, at, { radius, direction, angle, colour, sights }) {
    for (const site of sights ?? []) line(pen, [at, this.pixel(site)], LINES.sight);
    if (!radius) return;
    const look = { fill: `${colour}18`, stroke: `${colour}b0` };
    if (!angle || angle >= 360) return disc(pen, at, radius * this.scale, look);
    // Directions turn counter-clockwise, and a canvas's angles clockwise.
    const edges = [direction + angle / 2, direction - angle / 2].map(edge => (-edge * TURN) / 360);
    const sector = () => {
      pen.moveTo(...at);
      pen.arc(...at, radius * this.scale, ...edges);
      pen.closePath();
    };
    paint(pen, sector, look);
  }

  batteries(canvas, { awake, left, chosen }) {
    const pen = penOf(canvas), { sensors } = this.data, height = canvas.clientHeight;
    const step = canvas.clientWidth / sensors.length, width = step > 4 ? 0.8 * step : step + 0.5;
    const fullest = sensors.reduce((most, sensor) => Math.max(most, sensor.battery), 0);
    sensors.forEach((sensor, at) => {
      const bar = (energy, fill) => {
        pen.fillStyle = fill;
        pen.fillRect(at * step, height, width, (-height * energy) / fullest);
      };
      bar(sensor.battery, "#eef1f4");
      bar(left[at], awake.has(at) ? INK : "#8cc9b5");
      bar(Math.min(left[at], sensor.reserve), "#ffffff80");
    });
    const x = (chosen + 0.4) * step;
    if (chosen !== null) line(pen, [[x, 0], [x, height]], LINES.limit);
  }
}
