// The kinds of row in a stack: stages, events, and a figure over time.

const STAGE_ORDER = ["W", "R", "N1", "N2", "N3"];
const LEAD_HEIGHT = 12;
const LINE_STYLES = [
  { color: WARM, width: 1.6, dash: "solid" }, { color: "#00805e", width: 1.4, dash: "6px,3px" },
  { color: INK, width: 1.2, dash: "2px,2px" }, { color: "#9a4a8c", width: 1.4, dash: "8px,3px,2px,3px" },
];
const BOXES = {
  kept: { fillcolor: BLUE, line: { width: 0 } },
  window: { fillcolor: "#8db8dc", line: { width: 0 } },
  scored: { fillcolor: "#a3adb8", line: { width: 0 } },
  dropped: { fillcolor: "white", line: { width: 0.8, color: WARM }, fillpattern: { shape: "/", size: 5, solidity: 0.2, fgcolor: WARM, bgcolor: "white" } },
  droppedWindow: { fillcolor: "white", line: { width: 0.6, color: "#d2a181" }, fillpattern: { shape: "/", size: 7, solidity: 0.1, fgcolor: "#d2a181", bgcolor: "white" } },
};

const lineStyle = (index) => LINE_STYLES[index % LINE_STYLES.length];
const within = (events, view) => events.filter((event) => event.end >= view.from && event.onset <= view.to);
const stageRank = (label) => lowestOf(label.split("+").map((stage) => STAGE_ORDER.indexOf(stage)));
const areStages = (labels) => labels.length > 0 && labels.every((label) => stageRank(label) >= 0);
const named = (names) => ({ range: [names.length, 0], showline: false, tickvals: names.map((_, index) => index + 0.5), ticktext: names.map(asText) });

/** Boxes as one filled trace. Each is two pixels wide at least, and those that would blur together are joined. */
function boxTrace(boxes, view, style) {
  const [joined, lastAt] = [[], new Map()];
  for (const { onset, end, top, bottom } of boxes) {
    const wide = end - onset > 5 * view.pixel;
    const box = { onset, end: Math.max(end - (wide ? view.pixel : 0), onset + 2 * view.pixel), top, bottom };
    const last = lastAt.get(`${top} ${bottom}`);
    if (last && !wide && onset <= last.end) last.end = Math.max(last.end, box.end);
    else lastAt.set(`${top} ${bottom}`, joined[joined.push(box) - 1]);
  }
  const clipped = (time) => Math.min(Math.max(time, view.from - 9 * view.pixel), view.to + 9 * view.pixel);
  const x = joined.flatMap(({ onset, end }) => [...[onset, end, end, onset, onset].map(clipped), null]);
  return { x, y: joined.flatMap(({ top, bottom }) => [top, top, bottom, bottom, top, null]), fill: "toself", ...style };
}

/** Each event's label in the middle of what shows of it, where there is room. */
function labelTrace(boxes, view, color) {
  const shown = boxes.map((box) => ({ ...box, onset: Math.max(box.onset, view.from), end: Math.min(box.end, view.to) }));
  const roomy = shown.filter((box) => box.end - box.onset > (6.5 * box.label.length + 4) * view.pixel);
  const [x, y] = [roomy.map((box) => (box.onset + box.end) / 2), roomy.map((box) => (box.top + box.bottom) / 2)];
  return { mode: "text", x, y, text: roomy.map((box) => asText(box.label)), textfont: { color, size: 10 } };
}

/** A line that holds each interval's value, and breaks where they do not touch. */
function stepTrace(intervals, valueOf, slack) {
  const [x, y] = [[], []];
  intervals.forEach((each, index) => {
    if (index && each.onset > intervals[index - 1].end + slack) x.push(null), y.push(null);
    x.push(each.onset, each.end);
    y.push(valueOf(each), valueOf(each));
  });
  return { x, y };
}

function hypnogramRow(name, stages, labels) {
  const order = [...new Set([...labels, ...stages.map((stage) => stage.label)])].sort((one, other) => stageRank(one) - stageRank(other));
  const level = (stage) => order.indexOf(stage.label) + 0.5;
  const draw = (view) => {
    const rem = stages.filter((stage) => stage.label === "R").map((stage) => ({ ...stage, top: level(stage) - 0.3, bottom: level(stage) + 0.3 }));
    const traces = [{ ...stepTrace(stages, level, 1e-6), line: { color: INK, width: 1.2 } }, boxTrace(rem, view, { fillcolor: INK, line: { width: 0 } })];
    return { traces, axis: { ...named(order), showgrid: true } };
  };
  return { name, height: 14 * order.length, draw };
}

function stageRow(name, stages) {
  const draw = (view) => {
    const boxes = within(stages, view).map((stage) => ({ ...stage, top: 0, bottom: 1 }));
    return { traces: [boxTrace(boxes, view, { fillcolor: "#e2e7ec", line: { width: 0 } }), labelTrace(boxes, view, INK)], axis: named([""]) };
  };
  return { name, height: 15, draw };
}

/** A strip for each lead. An event on no lead fills them all. */
function boxesOf(event, roles) {
  const strips = rolesIn(event.channel).map((role) => roles.indexOf(role)).filter((strip) => strip >= 0);
  const spans = strips.length ? strips.map((strip) => [strip, strip + 1]) : [[0, roles.length]];
  return spans.map(([top, bottom]) => ({ onset: event.onset, end: event.end, label: event.label, top: top + 0.07, bottom: bottom - 0.07 }));
}

/** With `brief`, the kept events and their number, and windows that were left out. `byLead` gives each lead a strip. */
function laneRow(lane, { brief = false, byLead = true } = {}) {
  const roles = byLead && lane.roles.length ? lane.roles : [""];
  const [kept, dropped] = [false, true].map((wanted) => lane.events.filter((event) => event.dropped === wanted));
  // Where most windows are dropped, the kept ones are the findings and the others mere background.
  const usuallyDropped = lane.grid && dropped.length > kept.length;
  const shown = [kept, brief && (!lane.grid || usuallyDropped) ? [] : dropped];
  const draw = (view) => {
    const [keptBoxes, droppedBoxes] = shown.map((events) => within(events, view).flatMap((event) => boxesOf(event, roles)));
    const traces = [
      boxTrace(keptBoxes, view, lane.scored ? BOXES.scored : lane.grid && !usuallyDropped && !lane.labels.length ? BOXES.window : BOXES.kept),
      boxTrace(droppedBoxes, view, usuallyDropped ? BOXES.droppedWindow : BOXES.dropped),
    ];
    if (usuallyDropped) traces.reverse();
    if (!brief && (lane.labels.length || lane.scored)) traces.push(labelTrace(keptBoxes, view, lane.scored ? INK : "white"));
    return { traces, axis: named(roles) };
  };
  const name = `${lane.scored ? "scored " : ""}${lane.name}${brief ? ` (${kept.length}${shown[1].length ? `, ${dropped.length} dropped` : ""})` : ""}`;
  const labelWidth = roles[0] ? LABELS : LEFT - 6;
  return { name, about: lane.path.at(-1)?.clause, height: Math.max(LEAD_HEIGHT * roles.length, 14), draw, lane, roles, labelWidth };
}

function numberAxis(lowest, highest, logarithmic) {
  const style = { tickformat: "~g", ticklabeloverflow: "allow" };
  if (logarithmic) {
    const range = [Math.log10(lowest) - 0.05, Math.log10(highest) + 0.05];
    const every = Math.ceil((range[1] - range[0]) / 4);
    const powers = Array.from({ length: 6 }, (_, index) => 10 ** (Math.floor(range[0]) + index * every));
    const tickvals = powers.flatMap((power) => (range[1] - range[0] < 2 ? [power, 3 * power] : [power]));
    return { ...style, type: "log", range, tickvals, showgrid: true };
  }
  const margin = 0.04 * (highest - lowest) || 1;
  return { ...style, range: [lowest - margin, highest + margin], tickvals: roundTicks(lowest, highest) };
}

/** Two or three round values that keep clear of the rows above and below. */
function roundTicks(lowest, highest) {
  const roundUnder = (limit) => {
    const power = 10 ** Math.floor(Math.log10(limit));
    return +(power * [5, 4, 3, 2, 1].find((factor) => factor * power <= limit * (1 + 1e-9))).toPrecision(1);
  };
  if (!(highest > lowest)) return [lowest];
  if (lowest === 0) return [0, roundUnder(0.9 * highest)];
  const step = roundUnder(0.38 * (highest - lowest));
  const middle = Math.round((lowest + highest) / 2 / step);
  return [-1, 0, 1].map((index) => +((middle + index) * step).toPrecision(10));
}

/** A column of a table of windows, a row for each lead. The scale is the whole night's, so views can be compared. */
function trackRows(track) {
  const known = rowsOf(track).filter((each) => track.values[each.row] !== null);
  const leads = [...new Set(known.map((each) => each.channel))].sort();
  const [lowest, highest] = [lowestOf(track.values), highestOf(track.values)];
  const logarithmic = lowest > 0 && highest > 30 * lowest;
  const axis = numberAxis(logarithmic ? lowest : Math.min(lowest, 0), highest, logarithmic);
  const name = track.name + (track.unit ? ` (${unitText(track.unit)})` : "");
  return leads.map((lead) => {
    const windows = known.filter((each) => each.channel === lead);
    const line = (view) => stepTrace(within(windows, view), (each) => track.values[each.row], view.pixel);
    const draw = (view) => ({ traces: [{ ...line(view), line: { color: BLUE, width: 1 } }], axis: structuredClone(axis) });
    return { name, detail: [lead, track.table].filter(Boolean).join(", "), about: track.about, height: 48, draw };
  });
}
