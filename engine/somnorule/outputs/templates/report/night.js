// The night's data, as assembly.py packed it, and the words for its times and values. Times are in seconds.

const EPOCH = 30;
const DAY = 86400;

const rolesIn = (channel) => channel.split("+").filter(Boolean);
const unitText = (unit) => (unit ?? "").replace("uV", "µV").replace("^2", "²");
const numberText = (value, digits = 4) => String(Math.abs(value) >= 10 ** digits ? Math.round(value) : +value.toPrecision(digits));
const lowestOf = (values) => values.reduce((least, value) => (value !== null && value < least ? value : least), Infinity);
const highestOf = (values) => values.reduce((most, value) => (value !== null && value > most ? value : most), -Infinity);
const inOrder = (one, other) => one.onset - other.onset || one.end - other.end;

function rowsOf(columns) {
  return columns.onset.map((onset, row) => (
    { onset, end: columns.end[row], label: columns.label[row], channel: columns.channel[row], part: columns, row }
  ));
}

function prepareLane(lane, usualRoles) {
  lane.events = lane.parts.flatMap(rowsOf).sort(inOrder);
  for (const event of lane.events) Object.assign(event, { lane, dropped: "droppedBy" in event.part });
  const roles = [...new Set(lane.events.map((event) => event.channel))].flatMap(rolesIn).sort();
  lane.roles = [...new Set([...usualRoles.filter((role) => roles.includes(role)), ...roles])];
}

async function readNight() {
  const night = JSON.parse(await unpackText("events"));
  night.traces = JSON.parse(document.getElementById("trace-list").textContent);
  night.stages = rowsOf(night.hypnogram);
  const lanes = [...night.scored, ...night.rulesets.flatMap((ruleset) => ruleset.lanes)];
  for (const lane of lanes) prepareLane(lane, night.roles);
  for (const [key, trace] of Object.entries(night.traces)) trace.key = key;
  const ends = night.recorded.length ? night.recorded.flat() : [night.stages, ...lanes.map((lane) => lane.events)].flat().map((event) => event.end);
  night.end = Math.max(highestOf(ends), 1);
  return night;
}

/** By the clock where the night has one, and otherwise from its start. */
function timeText(night, time, decimals = 0) {
  const scale = 10 ** decimals;
  const ticks = Math.floor(Math.max((night.clock ?? 0) + time, 0) * scale + (decimals ? 0.5 : 1e-4));
  const whole = Math.floor(ticks / scale) % (night.clock === null ? Infinity : DAY);
  const parts = [whole / 3600, (whole / 60) % 60, whole % 60].map((part) => String(Math.floor(part)).padStart(2, "0"));
  return parts.join(":") + (decimals ? `.${String(ticks % scale).padStart(decimals, "0")}` : "");
}

/** The codes of a trace's highest values, and of its lowest if it has them. They are decoded when first shown. */
function sidesOf(trace) {
  trace.sides ??= [...document.querySelectorAll(`script[data-trace="${trace.key}"]`)].map((holder) => bytesOf(holder.textContent));
  return trace.sides;
}

/**
 * The stretches of a trace within a view, each with its bins' edges and highest and lowest values. Bins are
 * merged, peaks and all, until about `most` fill the view.
 */
function stretchesOf(trace, view, most) {
  const [highs, lows = highs] = sidesOf(trace);
  const merged = Math.max(Math.floor((view.to - view.from) / trace.step / most), 1);
  const stretches = [];
  let offset = 0;
  for (const [start, end, count] of trace.pieces) {
    const last = Math.min(Math.ceil((view.to - start) / trace.step) + 1, count);
    let stretch = null;
    for (let bin = Math.max(Math.floor((view.from - start) / trace.step / merged) - 1, 0) * merged; bin < last; bin += merged) {
      let [high, low] = [-1, trace.heights.length];
      for (let each = offset + bin; each < offset + Math.min(bin + merged, count); each++) {
        if (highs[each] >= trace.heights.length) continue;
        high = Math.max(high, highs[each]);
        low = Math.min(low, lows[each]);
      }
      if (high < 0) { stretch = null; continue; }
      if (!stretch) stretches.push(stretch = { times: [], highs: [], lows: [], binned: trace.coarse || merged > 1 });
      stretch.times.push(start + bin * trace.step);
      stretch.highs.push(trace.heights[high]);
      stretch.lows.push(trace.heights[Math.min(low, high)]);
      stretch.end = Math.min(start + (bin + merged) * trace.step, end);
    }
    offset += count;
  }
  return stretches;
}
