// The whole night, the trace viewer under it, and the controls and keys that move one over the other.

const WINDOWS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1200, 1800, 3600];
const CLICK_PIXELS = 6;
const MOST_STRIPS = 6;

const byId = (id) => document.getElementById(id);
const stagesName = (night) => (night.predicted ? "predicted stages" : "stages");

function overviewRows(night) {
  const hypnogram = night.stages.length ? [hypnogramRow(stagesName(night), night.stages, night.predicted ? [] : STAGE_ORDER)] : [];
  const scored = night.scored.map((lane) => laneRow(lane, { brief: true, byLead: false }));
  const own = night.rulesets.flatMap((ruleset) => {
    const rows = [...ruleset.lanes.map(overviewLane), ...ruleset.tracks.flatMap(trackRows)];
    return (rows.length ? [{ name: ruleset.name, height: 17 }, ...rows] : []).map((row) => ({ ...row, ruleset }));
  });
  return [...hypnogram, ...scored, ...own];
}

function overviewLane(lane) {
  if (areStages(lane.labels)) return { ...hypnogramRow(lane.name, lane.events.filter((event) => !event.dropped), lane.labels), lane };
  // Events that join leads belong to the body, not to a side of it.
  const kept = lane.events.filter((event) => !event.dropped);
  return laneRow(lane, { brief: true, byLead: !lane.grid && kept.length > 0 && !kept.some((event) => event.channel.includes("+")) });
}

function swatch(line) {
  const picture = document.createElementNS("http://www.w3.org/2000/svg", "svg");
  const stroke = picture.appendChild(document.createElementNS(picture.namespaceURI, "path"));
  Object.assign(picture.style, { width: "24px", height: "8px" });
  Object.assign(stroke.style, { stroke: line.color, strokeWidth: line.width, strokeDasharray: line.dash });
  stroke.setAttribute("d", "M0 4H24");
  return picture;
}

function legendOf(panels, hasScored) {
  const boxes = ["kept", "dropped", ...(hasScored ? ["scored"] : [])].map((name) => element("span", {}, element("i", { className: name }), name));
  const levels = new Map(panels.flatMap((panel) => panel.levels.map((level, index) => [level.name, { ...level, index }])));
  return [...boxes, ...[...levels.values()].map(({ name, about, index }) => element("span", { title: about }, swatch(lineStyle(index)), name))];
}

function resolutionText(night, panels) {
  if (!panels.length) return night.recorded.length ? "There is no trace to show for this ruleset." : "There is no recording, so there are no traces.";
  const steps = panels.map((panel) => night.traces[panel.trace]).filter((trace) => trace.coarse).map((trace) => trace.step);
  const coarse = `To keep this file small, the traces are coarser than the recording: each ${numberText(1000 * highestOf([0, ...steps]), 2)} ms is drawn by its peaks, so that no burst is lost.`;
  const gaps = night.recorded.length > 1 ? " Grey stretches were not recorded." : "";
  return `${steps.length ? coarse : "The traces hold every sample."} Heights are rounded for drawing; scoring used the exact signal.${gaps}`;
}

/** Long enough to show an event among its neighbours. */
function fittingLength(events) {
  const gaps = events.slice(1).map((event, index) => event.onset - events[index].onset).sort((one, other) => one - other);
  return [30, 60].find((length) => length >= 4 * (gaps[gaps.length >> 1] ?? 0)) ?? 120;
}

const distanceOf = (event, time) => Math.max(event.onset - time, time - event.end, 0);

/** Of two events under the pointer, the shorter: the longer can be reached elsewhere. */
function nearest(events, time, view) {
  const close = events.filter((event) => distanceOf(event, time) <= CLICK_PIXELS * view.pixel);
  const length = (event) => event.end - event.onset;
  return close.sort((one, other) => distanceOf(one, time) - distanceOf(other, time) || length(one) - length(other))[0] ?? null;
}

class Viewer {
  constructor(night) {
    Object.assign(this, { night, from: 0, length: EPOCH, selected: null, nightRows: overviewRows(night) });
    this.overview = new Stack(byId("overview"), night, (place) => this.goTo(place));
    this.stack = new Stack(byId("viewer"), night, (place) => this.select(this.eventAt(place), false));
    byId("viewer").addEventListener("mousemove", (move) => {
      byId("viewer").style.cursor = this.eventAt(this.stack.placeOf(move)) ? "pointer" : "default";
    });
    byId("ruleset").append(...night.rulesets.map((ruleset) => new Option(ruleset.name)));
  }

  use(ruleset) {
    const { night } = this;
    const scored = night.scored.filter((lane) => ruleset.reads.includes(lane.name));
    const panels = ruleset.panels.filter((panel) => panel.trace in night.traces);
    const lanes = [...scored, ...ruleset.lanes].map((lane) => laneRow(lane, { byLead: lane.roles.length <= MOST_STRIPS }));
    const stages = night.stages.length ? [stageRow(stagesName(night), night.stages)] : [];
    // A figure by the epoch would be one flat line here.
    const tracks = ruleset.tracks.filter((track) => track.end[0] - track.onset[0] < EPOCH);
    this.rows = [...stages, ...lanes, ...tracks.flatMap(trackRows), ...signalRows(panels, night.traces)];
    Object.assign(this, { ruleset, selected: null, legend: legendOf(panels, scored.length > 0) });
    byId("ruleset").selectedIndex = night.rulesets.indexOf(ruleset);
    byId("kind").replaceChildren(new Option("events of any kind", ""), ...ruleset.lanes.map((lane) => new Option(lane.name, lane.name, false, lane.main)));
    byId("resolution").textContent = resolutionText(night, panels);
  }

  /** At the first of the ruleset's main events, or else where its signals start. */
  open(ruleset) {
    this.use(ruleset);
    const kept = this.route().filter((event) => !event.dropped);
    this.length = kept[0]?.lane.grid ? EPOCH : fittingLength(kept);
    this.from = this.night.traces[ruleset.panels[0]?.trace]?.pieces[0][0] ?? 0;
    return this.select(kept[0] ?? this.route()[0] ?? null);
  }

  /** The window stays, so that two rulesets can be compared on one stretch, unless this one has nothing there. */
  change(ruleset) {
    const pieces = ruleset.panels.flatMap((panel) => this.night.traces[panel.trace]?.pieces ?? []);
    if (pieces.length && !pieces.some(([start, end]) => start < this.from + this.length && end > this.from)) return this.open(ruleset);
    this.use(ruleset);
    return this.draw();
  }

  /** The events that the keys step through. */
  route() {
    const [kind, status] = [byId("kind").value, byId("status").value];
    const events = this.ruleset.lanes.filter((lane) => !kind || lane.name === kind).flatMap((lane) => lane.events);
    return events.filter((event) => !status || event.dropped === (status === "dropped")).sort(inOrder);
  }

  step(direction) {
    const route = this.route();
    const inView = this.selected && within([this.selected], this.stack.view).length > 0;
    const [index, time] = inView ? [route.indexOf(this.selected), this.selected.onset] : [-1, this.from + (direction < 0 ? this.length : 0)];
    const beyond = direction > 0 ? route.find((event) => event.onset >= time) : route.findLast((event) => event.onset < time);
    const next = index >= 0 ? route[index + direction] : beyond;
    if (next) this.select(next);
  }

  select(event, follow = true) {
    this.selected = event;
    const margin = 0.05 * this.length;
    if (event && follow && (event.onset < this.from + margin || event.end > this.from + this.length - margin)) {
      this.from = event.onset - Math.max((this.length - (event.end - event.onset)) / 3, margin);
    }
    return this.draw();
  }

  eventAt(place) {
    if (!place?.row.lane) return null;
    const { row, time, depth } = place;
    const role = row.roles[Math.min(Math.max(Math.floor(depth * row.roles.length), 0), row.roles.length - 1)];
    const onStrip = row.lane.events.filter((event) => !role || !event.channel || rolesIn(event.channel).includes(role));
    return nearest(onStrip, time, this.stack.view);
  }

  goTo({ row, time }) {
    if (row.ruleset && row.ruleset !== this.ruleset) this.use(row.ruleset);
    const event = nearest(row.ruleset ? (row.lane?.events ?? []).filter((each) => !each.dropped) : [], time, this.overview.view);
    if (event) byId("kind").value = event.lane.name;
    this.from = time - this.length / 2;
    this.select(event, event !== null && distanceOf(event, time) > 0);
    if (byId("viewer").getBoundingClientRect().top > 0.75 * innerHeight) byId("traces").scrollIntoView({ block: "nearest", behavior: "smooth" });
  }

  turn(windows) {
    this.from += windows * this.length;
    this.draw();
  }

  /** Around the selected event if it is in view, and otherwise around the middle. */
  resize(length) {
    if (!(length >= WINDOWS[0])) return;
    const [event] = this.selected ? within([this.selected], this.stack.view) : [];
    const pivot = event ? Math.max(event.onset, this.from) : this.from + this.length / 2;
    this.from = pivot - ((pivot - this.from) * length) / this.length;
    this.length = length;
    this.draw();
  }

  zoom(direction) {
    this.resize(direction > 0 ? WINDOWS.find((length) => length > this.length) : WINDOWS.findLast((length) => length < this.length));
  }

  async draw(width) {
    const { night, selected } = this;
    this.length = Math.min(this.length, Math.ceil(night.end));
    this.from = Math.max(Math.min(this.from, night.end - this.length), 0);
    const [from, to, route] = [this.from, this.from + this.length, this.route()];
    const place = route.includes(selected) ? `${route.indexOf(selected) + 1} of ${route.length}` : "";
    byId("length").value = this.length;
    byId("legend").replaceChildren(element("b", {}, `${this.ruleset.name}, ${timeText(night, from)} to ${timeText(night, to)}`), ...this.legend);
    byId("verdict").replaceChildren(...verdictOf(night, selected, this.ruleset.lanes, place, (event) => this.select(event)));
    const drawn = this.stack.draw(this.rows, from, to, width);
    this.stack.mark(selected);
    this.overview.mark({ onset: from, end: to });
    await drawn;
  }

  drawOverview(width) {
    return this.overview.draw(this.nightRows, 0, this.night.end, width);
  }
}

function connect(viewer) {
  const actions = {
    previous: () => viewer.step(-1), next: () => viewer.step(1), earlier: () => viewer.turn(-1), later: () => viewer.turn(1),
    closer: () => viewer.zoom(-1), wider: () => viewer.zoom(1),
  };
  for (const [id, action] of Object.entries(actions)) byId(id).onclick = action;
  const changes = {
    ruleset: (field) => viewer.change(viewer.night.rulesets[field.selectedIndex]), length: (field) => viewer.resize(field.valueAsNumber),
    kind: () => viewer.draw(), status: () => viewer.draw(),
  };
  for (const [id, change] of Object.entries(changes)) byId(id).onchange = () => change(byId(id));
  byId("controls").onsubmit = (submit) => { submit.preventDefault(); byId("length").blur(); };
  addEventListener("keydown", (press) => {
    const arrows = press.shiftKey ? { ArrowLeft: "earlier", ArrowRight: "later" } : { ArrowLeft: "previous", ArrowRight: "next" };
    const action = actions[{ ...arrows, "+": "closer", "=": "closer", "-": "wider" }[press.key]];
    if (!action || press.ctrlKey || press.metaKey || press.altKey || press.target.matches("input")) return;
    press.preventDefault();
    action();
  });
}

async function openReport() {
  const viewer = new Viewer(await readNight());
  const redraw = (width) => { viewer.drawOverview(width); viewer.draw(width); };
  await viewer.drawOverview();
  await viewer.open(viewer.night.rulesets[0]);
  connect(viewer);
  addEventListener("resize", () => matchMedia("print").matches || redraw());
  addEventListener("beforeprint", () => {
    for (const details of document.querySelectorAll("details.in-print")) details.open = true;
    redraw(PAPER_WIDTH);
  });
  addEventListener("afterprint", () => redraw());
}
