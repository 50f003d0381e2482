// Rows on one time axis. A row has a `height` in pixels and, unless it only heads a group, `draw(view)`, which
// gives its plotly traces and its y axis. Labels are HTML, so that plotly never reads a user's text as markup.

const LABELS = 122, LEFT = 176, RIGHT = 22, AXIS = 24, ROW_GAP = 5;
const INK = "#1c2733", GREY = "#56626f", GRID = "#e6eaee", BLUE = "#0b63a8", WARM = "#a84400";
const TICK_STEPS = [0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 21600, 43200, DAY];

const asText = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

function timeAxis(night, view) {
  const least = ((view.to - view.from) * 90) / view.pixels;
  const step = TICK_STEPS.find((each) => each >= least) ?? DAY * Math.ceil(least / DAY);
  const clock = night.clock ?? 0;
  const first = Math.ceil((view.from + clock) / step);
  const tickvals = Array.from({ length: Math.floor((view.to + clock) / step) - first + 1 }, (_, index) => (first + index) * step - clock);
  const ticktext = tickvals.map((time) => timeText(night, time, step < 1 ? 1 : 0).slice(0, step < 600 ? undefined : -3));
  return { range: [view.from, view.to], tickvals, ticktext, anchor: "free", position: 0, gridcolor: GRID, zeroline: false, ticks: "outside", ticklen: 3, showline: true, linecolor: GREY };
}

function gapShapes(night) {
  return night.recorded.slice(1).map(([onset], index) => (
    { type: "rect", yref: "paper", y0: 0, y1: 1, x0: night.recorded[index][1], x1: onset, fillcolor: "#dde1e5", line: { width: 0 }, layer: "below" }
  ));
}

function rowLabel(row) {
  const lines = [element("span", {}, row.name), ...(row.detail ? [element("span", { className: "quiet" }, row.detail)] : [])];
  const label = element("div", { className: row.draw ? "" : "group", title: [row.name, row.about].filter(Boolean).join(": ") }, ...lines);
  Object.assign(label.style, { top: `${row.top}px`, height: `${row.height}px`, width: row.draw ? `${row.labelWidth ?? LABELS}px` : "" });
  return label;
}

function rowGround(row) {
  const ground = element("div", { className: "ground" });
  Object.assign(ground.style, { top: `${row.top}px`, height: `${row.height}px` });
  return ground;
}

class Stack {
  /** `onPick` is given the row and the time under a click, and how far down the row it was, from 0 to 1. */
  constructor(holder, night, onPick) {
    Object.assign(this, { holder, night, plot: element("div"), labels: element("div", { className: "labels" }) });
    this.marker = element("div", { className: "marker", hidden: true });
    this.area = element("div", { className: "area" }, this.marker);
    Object.assign(this.area.style, { left: `${LEFT}px`, right: `${RIGHT}px`, bottom: `${AXIS}px` });
    holder.append(this.labels, this.area, this.plot);
    holder.addEventListener("click", (click) => {
      const place = this.placeOf(click);
      if (place) onPick(place);
    });
  }

  placeOf(pointer) {
    const box = this.area.getBoundingClientRect();
    const [x, y] = [(pointer.clientX - box.left) / box.width, pointer.clientY - box.top];
    const row = this.rows.find((each) => y < each.top + each.height + ROW_GAP / 2) ?? this.rows.at(-1);
    return x < 0 || x > 1 || !row ? null : { row, time: this.view.from + x * (this.view.to - this.view.from), depth: (y - row.top) / row.height };
  }

  draw(rows, from, to, width = this.holder.clientWidth) {
    const pixels = Math.max(width - LEFT - RIGHT, 100);
    Object.assign(this, { rows, view: { from, to, pixels, pixel: (to - from) / pixels } });
    const height = Math.max(rows.reduce((top, row) => (row.top = top) + row.height + ROW_GAP, ROW_GAP), 20);
    const layout = {
      width: pixels + LEFT + RIGHT, height: height + AXIS, showlegend: false, shapes: gapShapes(this.night),
      margin: { l: LEFT, r: RIGHT, t: 0, b: AXIS, autoexpand: false }, xaxis: timeAxis(this.night, this.view), yaxis: { visible: false },
      font: { family: getComputedStyle(this.holder).fontFamily, size: 10.5, color: GREY }, plot_bgcolor: "rgba(0,0,0,0)", paper_bgcolor: "rgba(0,0,0,0)",
    };
    const data = rows.filter((row) => row.draw).flatMap((row, index) => {
      const { traces, axis } = row.draw(this.view);
      const [name, domain] = [index ? index + 1 : "", [1 - (row.top + row.height) / height, 1 - row.top / height]];
      layout[`yaxis${name}`] = { domain, anchor: "free", position: 0, showgrid: false, zeroline: false, gridcolor: GRID, showline: true, linecolor: "#b9c2cb", ticklabelstandoff: 3, ...axis };
      // An axis with no trace would not be drawn.
      return [{ x: [from], y: [null] }, ...traces].map((trace) => ({ type: "scatter", mode: "lines", yaxis: `y${name}`, ...trace }));
    });
    this.labels.replaceChildren(...rows.map(rowLabel));
    this.area.replaceChildren(...rows.filter((row) => row.roles).map(rowGround), this.marker);
    return Plotly.react(this.plot, data, layout, { staticPlot: true });
  }

  /** Shade a stretch of time over all the rows, or none. */
  mark(stretch) {
    const { from, to } = this.view;
    this.marker.hidden = !stretch || stretch.end < from || stretch.onset > to;
    if (this.marker.hidden) return;
    const [left, right] = [Math.max(stretch.onset, from), Math.min(stretch.end, to)].map((time) => (100 * (time - from)) / (to - from));
    Object.assign(this.marker.style, { left: `${left}%`, width: `${right - left}%` });
  }
}
