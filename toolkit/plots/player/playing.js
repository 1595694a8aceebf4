// Keeps the time, answers the controls, and says in words what the drawing shows.

const element = id => document.getElementById(id);

async function unpack(text) {
  const letters = atob(text), bytes = new Uint8Array(letters.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = letters.charCodeAt(at);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const data = await new Response(stream).json();
  const named = ([setting, hop, power, sent]) => ({ hop, power, sent, ...data.settings[setting] });
  data.states = data.states.map(named);
  data.nodes = data.sensors.concat(data.bases);
  return data;
}

const data = await unpack(element("data").textContent);
const { sensors, states, starts } = data;
const slotCount = data.awake.length, lifetime = starts[slotCount];
const drawing = new Drawing(data);
// The slot is kept beside the time, since it may be too short to move a large time on.
let slot = 0, time = 0, chosen = null, frame = null;

/** What is left in each battery at a time within a slot. */
function batteriesAt(slot, time) {
  const left = Float64Array.from(sensors, sensor => sensor.battery - sensor.sleep * time);
  for (let past = 0; past <= slot; past++) {
    const duration = Math.min(time, starts[past + 1]) - starts[past];
    for (const number of data.awake[past]) {
      const { sensor, power } = states[number];
      left[sensor] -= (power - sensors[sensor].sleep) * duration;
    }
  }
  return left.map(energy => Math.max(0, energy));
}

const sum = values => values.reduce((total, value) => total + value, 0);
const count = value => value.toLocaleString("en");
const percent = (part, whole) => `${Math.round((100 * part) / (whole || 1))}%`;

function figure(value, unit) {
  const digits = Math.max(6, Math.min(21, Math.ceil(Math.log10(Math.abs(value) + 1))));
  const text = value.toLocaleString("en", { maximumSignificantDigits: digits });
  return unit ? `${text} ${unit}` : text;
}

function list(id, rows) {
  const cell = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });
  const filled = Object.entries(rows).filter(([, text]) => text);
  const cells = filled.flatMap(([name, text]) => [cell("dt", name), cell("dd", text)]);
  element(id).replaceChildren(...cells);
}

function slotWords({ awake, left, unwatched }) {
  const rounds = Math.round(lifetime / data.roundLength), targets = data.targets.length;
  const round = Math.min(rounds, Math.floor((time / data.roundLength) * (1 + 1e-12)) + 1);
  const relays = [...awake.values()].filter(state => state.level === 0).length;
  const noun = data.outline.length ? "spots" : "targets";
  const names = unwatched.slice(0, 6).map(target => target.id).join(", ");
  return {
    "Starts at": figure(starts[slot], data.timeUnit),
    "Lasts": figure(data.durations[slot], data.timeUnit),
    "Round": data.roundLength && `${count(round)} of ${count(rounds)}`,
    "Awake": `${count(awake.size)} of ${count(sensors.length)}`,
    "Only relaying": relays && count(relays),
    "Watched": targets && `${count(targets - unwatched.length)} of ${count(targets)} ${noun}`,
    "Not watched": unwatched.length > 6 ? `${names}, …` : names,
    "Energy left": percent(sum(left), sum(sensors.map(sensor => sensor.battery))),
  };
}

function sensorWords({ awake, left }) {
  const sensor = sensors[chosen], state = awake.get(chosen);
  const unit = data.timeUnit && [data.powerUnit, data.timeUnit].filter(Boolean).join("·");
  // What rounding leaves of an empty battery is not worth six digits.
  const energy = left[chosen] > 1e-9 * sensor.battery ? left[chosen] : 0;
  const doing = state?.level ? `sensing at level ${state.level}` : "relaying";
  return {
    "Id": sensor.id,
    "State": state ? doing : "asleep",
    "Range": state?.range && figure(state.range, data.lengthUnit),
    "Sector": state?.angle && `${figure(state.angle)}° towards ${figure(state.direction)}°`,
    "Next hop": data.nodes[state?.hop]?.id,
    "Sends": state?.sent && figure(state.sent, `bits per ${data.timeUnit ?? "unit of time"}`),
    "Power": figure(state?.power ?? sensor.sleep, data.powerUnit),
    "Battery": `${figure(energy)} of ${figure(sensor.battery, unit)}`,
    "Reserve": sensor.reserve && figure(sensor.reserve, unit),
  };
}

function show() {
  const moment = {
    awake: new Map(data.awake[slot].map(number => [states[number].sensor, states[number]])),
    left: batteriesAt(slot, time),
    unwatched: (data.unwatched?.[slot] ?? []).map(at => data.targets[at]),
    chains: data.chains?.[slot] ?? [],
    chosen,
  };
  const heading = `Slot ${count(slot + 1)} of ${count(slotCount)}`;
  if (element("slot").textContent !== heading) element("slot").textContent = heading;
  element("slider").value = (element("slider").max * time) / lifetime;
  element("slider").ariaValueText = `${figure(time, data.timeUnit)}, ${heading}`;
  element("time").value = figure(time).replaceAll(",", "");
  list("now", slotWords(moment));
  list("details", chosen === null ? {} : sensorWords(moment));
  drawing.map(element("map"), moment);
  drawing.batteries(element("batteries"), moment);
}

function goToTime(wanted) {
  time = Math.max(0, Math.min(lifetime, wanted));
  // A sum of durations may end a hair after the time that was typed for it.
  slot = Math.min(slotCount - 1, starts.findLastIndex(start => start <= time * (1 + 1e-14)));
  show();
}

/** After the last slot comes the end of the schedule. */
function goToSlot(wanted) {
  pause();
  slot = Math.max(0, Math.min(slotCount - 1, wanted));
  time = wanted < slotCount ? starts[slot] : lifetime;
  show();
}

function pause() {
  cancelAnimationFrame(frame);
  frame = null;
  element("play").textContent = "Play";
  element("slot").ariaLive = "polite";
}

function playOrPause() {
  if (frame !== null) return pause();
  if (time === lifetime) goToTime(0);
  element("play").textContent = "Pause";
  element("slot").ariaLive = "off";
  // At 1×, a slot takes a second on average.
  const perMillisecond = lifetime / Math.max(10, slotCount) / 1000;
  let before;
  frame = requestAnimationFrame(function advance(now) {
    frame = requestAnimationFrame(advance);
    goToTime(time + Math.min(250, now - (before ?? now)) * perMillisecond * element("speed").value);
    before = now;
    if (time === lifetime) pause();
  });
}

function choose(at) {
  chosen = at;
  element("sensor").value = at ?? "";
  show();
}

const ACTIONS = new Map([
  [" ", playOrPause],
  ["ArrowLeft", () => goToSlot(time > starts[slot] ? slot : slot - 1)],
  ["ArrowRight", () => goToSlot(slot + 1)],
  ["Home", () => goToSlot(0)],
  ["End", () => goToSlot(slotCount)],
]);
addEventListener("keydown", event => {
  const ownsKey = event.target.matches(event.key === " " ? "button, select" : "input, select");
  if (ownsKey || event.altKey || event.ctrlKey || event.metaKey || !ACTIONS.has(event.key)) return;
  event.preventDefault();
  ACTIONS.get(event.key)();
});
element("play").onclick = playOrPause;
element("previous").onclick = ACTIONS.get("ArrowLeft");
element("next").onclick = ACTIONS.get("ArrowRight");
element("slider").oninput = ({ target }) => goToTime(lifetime * (target.value / target.max));
element("time").onfocus = pause;
element("time").onchange = ({ target }) => goToTime(target.value ? target.valueAsNumber : time);
element("sensor").onchange = ({ target }) => choose(target.value ? Number(target.value) : null);
element("map").onclick = ({ offsetX, offsetY }) => {
  const distances = drawing.pixels.map(([x, y]) => Math.hypot(x - offsetX, y - offsetY));
  const least = distances.reduce((one, other) => Math.min(one, other));
  choose(least < 24 ? distances.indexOf(least) : null);
};
element("batteries").onclick = ({ offsetX, target }) =>
  choose(Math.min(sensors.length - 1, Math.floor((sensors.length * offsetX) / target.clientWidth)));

sensors.forEach((sensor, at) => element("sensor").append(new Option(sensor.id, at)));
element("unit").textContent = data.timeUnit;
element("unplaced").hidden = drawing.isMap;
const [across, up] = drawing.box.span;
element("map").style.aspectRatio = Math.max(0.8, across / (up + 0.1 * across) || 0);
drawing.legend(element("legend"));
show();
new ResizeObserver(show).observe(element("map"));
