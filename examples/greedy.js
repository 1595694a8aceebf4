// A greedy heuristic as a program that wsnlife can score. It needs only Node.js:
//
//   wsnlife solve network.json --method "run:node greedy.js {instance} {schedule} {round_length}"
//
// In each round it wakes the level that watches the most new targets for its share of a battery,
// until all are watched. Whole rounds are valid in continuous time too.
const fs = require("fs");

const [instancePath, schedulePath, roundLength = "1"] = process.argv.slice(2);
const network = JSON.parse(fs.readFileSync(instancePath, "utf8"));
const duration = Number(roundLength);

// Any other key is a condition, such as a radio or a demand, that this program would break.
function refuseUnknown(part, known) {
  for (const key of Object.keys(part).filter((key) => !known.includes(key))) {
    console.error(`greedy.js does not know "${key}"`);
    process.exit(1);
  }
}

// The ids of the targets that a sensor watches at a level, which counts from 0 here.
function watched(sensor, level, index) {
  if (sensor.covers) return sensor.covers[index];
  const distance = (target) => Math.hypot(target.x - sensor.x, target.y - sensor.y);
  return network.targets
    .filter((target) => distance(target) <= level.range * (1 + 1e-9))
    .map((target) => target.id);
}

// The level of each awake sensor by id, or null if the batteries allow no cover.
function nextCover(options) {
  const active = new Map();
  const unwatched = new Set(network.targets.map((target) => target.id));
  while (unwatched.size > 0) {
    let best = null;
    let bestScore = 0;
    for (const option of options) {
      const { sensor, cost, targets } = option;
      if (active.has(sensor.id) || cost > sensor.battery) continue;
      const score = (targets.filter((id) => unwatched.has(id)).length * sensor.battery) / cost;
      if (score > bestScore) [best, bestScore] = [option, score];
    }
    if (best === null) return null;
    active.set(best.sensor.id, best.level);
    best.sensor.battery -= best.cost;
    best.targets.forEach((id) => unwatched.delete(id));
  }
  return Object.fromEntries(active);
}

const labels = ["format", "version", "name", "time_unit", "power_unit", "outline"];
refuseUnknown(network, [...labels, "levels", "sensors", "targets"]);
network.targets.forEach((target) => refuseUnknown(target, ["id", "x", "y", "critical"]));
if (network.targets.length === 0) {
  console.error("greedy.js needs targets");
  process.exit(1);
}

const options = network.sensors.flatMap((sensor) => {
  refuseUnknown(sensor, ["id", "x", "y", "battery", "levels", "covers"]);
  return (sensor.levels ?? network.levels).map((level, index) => {
    refuseUnknown(level, ["range", "power"]);
    const targets = watched(sensor, level, index);
    return { sensor, level: index + 1, cost: level.power * duration, targets };
  });
});

const schedule = [];
for (let active = nextCover(options); active !== null; active = nextCover(options)) {
  schedule.push({ duration, active });
}
fs.writeFileSync(schedulePath, JSON.stringify(schedule));
