// The rows of a stack that show a signal: by itself, or with the levels that it was held against.

const edgesOf = (stretch) => stretch.times.flatMap((time, index) => [time, stretch.times[index + 1] ?? stretch.end]);
const twice = (values) => values.flatMap((value) => [value, value]);

/** Samples as a line. Bins are the band from their lowest to their highest value, which invents no oscillation. */
function waveTrace(stretches) {
  const line = { color: INK, width: 0.7, simplify: false };
  if (!stretches.some((stretch) => stretch.binned)) {
    return { x: stretches.flatMap(({ times }) => [...times, null]), y: stretches.flatMap(({ highs }) => [...highs, null]), line };
  }
  const x = stretches.flatMap((stretch) => [...edgesOf(stretch), ...edgesOf(stretch).reverse(), null]);
  const y = stretches.flatMap(({ highs, lows }) => [...twice(highs), ...twice(lows).reverse(), null]);
  return { x, y, fill: "toself", fillcolor: "#3a4755", line: { ...line, color: "#3a4755", width: 0.4 } };
}

/** Where a trace lies in a view: its centre, and how far it reaches from there. */
function extentOf(trace, stretches, least) {
  const [lowest, highest] = [lowestOf(stretches.flatMap(({ lows }) => lows)), highestOf(stretches.flatMap(({ highs }) => highs))];
  const middle = stretches.length ? (lowest + highest) / 2 : trace.centre;
  const centre = Math.abs(middle - trace.centre) > highest - lowest ? middle : trace.centre;
  return { centre, reach: Math.max(highest - centre, centre - lowest, least * trace.spread) };
}

/** `peers` are drawn at the same gain. The scale never closes in on the noise, since rest must look like rest. */
function waveRow(panel, peers, traces) {
  const trace = traces[panel.trace];
  const draw = (view) => {
    const stretches = peers.map((peer) => stretchesOf(traces[peer.trace], view, 1.5 * view.pixels));
    const extents = peers.map((peer, index) => extentOf(traces[peer.trace], stretches[index], panel.compared ? 10 : 4));
    const [{ centre }, reach] = [extents[peers.indexOf(panel)], highestOf(extents.map((extent) => extent.reach))];
    const floor = trace.heights[0] >= 0 ? Math.max(centre - reach, 0) : centre - reach;
    return { traces: [waveTrace(stretches[peers.indexOf(panel)])], axis: numberAxis(floor, centre + reach, false) };
  };
  const detail = [panel.label, unitText(trace.unit)].filter(Boolean).join(", ");
  return { name: "label" in panel ? "as recorded" : panel.step, detail, about: panel.about, height: panel.compared ? 54 : 72, draw };
}

function levelLine(stretches, floor) {
  const y = stretches.flatMap(({ highs }) => [...twice(highs.map((high) => Math.max(high, floor))), null]);
  return { x: stretches.flatMap((stretch) => [...edgesOf(stretch), null]), y };
}

/** The signal's stretches in a view, and those of each of its levels. */
function linesOf(panel, traces, view) {
  const stretches = (line) => (
    "value" in line ? [{ times: [view.from], end: view.to, highs: [line.value] }] : stretchesOf(traces[line.trace], view, view.pixels)
  );
  return { signal: stretches(panel), levels: panel.levels.map(stretches) };
}

/** A logarithmic scale shows rest, the levels and a large burst at once. */
function levelRow(panel, peers, traces) {
  const draw = (view) => {
    const lines = peers.map((peer) => linesOf(peer, traces, view));
    const heights = (stretches) => stretches.flat(2).flatMap(({ highs }) => highs);
    const [values, limits] = [heights(lines.map(({ signal }) => signal)), heights(lines.map(({ levels }) => levels))];
    const [leastValue, leastLimit] = [lowestOf(values), lowestOf(limits)];
    const logarithmic = limits.length > 0 && leastLimit > 0;
    const lowest = logarithmic ? Math.min(Math.max(leastValue, leastLimit / 20), leastLimit / 2) : Math.min(leastValue, leastLimit, 0);
    const { signal, levels } = lines[peers.indexOf(panel)];
    return {
      traces: [
        { ...levelLine(signal, lowest), line: { color: "#3f83bd", width: 0.9 } },
        ...levels.map((stretches, index) => ({ ...levelLine(stretches, lowest), line: lineStyle(index) })),
      ],
      axis: numberAxis(lowest, Math.max(highestOf(values), 2 * highestOf(limits), lowest), logarithmic),
    };
  };
  const detail = [unitText(traces[panel.trace].unit), "with its levels"].filter(Boolean).join(", ");
  return { name: panel.step, detail, about: panel.about, height: 84, draw };
}

/** Each lead under its own heading. */
function signalRows(panels, traces) {
  return panels.flatMap((panel, index) => {
    const alike = (other) => other.levels.length === panel.levels.length && traces[other.trace].unit === traces[panel.trace].unit;
    const peers = panels.filter((other) => other.gain === panel.gain && alike(other));
    const heading = panel.lead === panels[index - 1]?.lead ? [] : [{ name: panel.lead, height: 14 }];
    return [...heading, (panel.levels.length ? levelRow : waveRow)(panel, peers, traces)];
  });
}
