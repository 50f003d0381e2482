// The panel that says why an event was kept or dropped.

const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1) + (text.endsWith(".") ? "" : ".");
const secondsText = (seconds) => `${+seconds.toFixed(3)} s`;
const statusText = (event) => (event.dropped ? `dropped by ${event.part.droppedBy}` : "kept");

/** For a kept event, the step that gave its label, or the last that could have dropped it, or the one that made it. */
function decidingIndex(event) {
  const { path, labels } = event.lane;
  if (event.dropped) return path.findIndex(({ step }) => step === event.part.droppedBy);
  const last = labels.length ? -1 : path.findLastIndex(({ judges }) => judges);
  return last < 0 ? path.length - 1 : last;
}

function decision(event) {
  const box = (title, ...lines) => element("div", { className: event.dropped ? "decision dropped" : "decision" }, element("b", {}, title), ...lines);
  if (event.lane.scored) return box("From the scoring", element("p", {}, event.label));
  const rule = event.lane.path[decidingIndex(event)];
  const clause = element("p", { className: "clause" }, rule?.clause ?? "");
  if (!event.dropped) return box(rule ? `✓ Kept: it passed ${rule.step}` : "✓ Kept", clause);
  return box(`✕ Dropped by ${event.part.droppedBy}`, clause, element("p", { className: "reason" }, element("i", {}, sentence(event.part.reason[event.row]))));
}

function measures(night, event) {
  const stage = night.stages.find((each) => each.onset <= event.onset && event.onset < each.end);
  const columns = event.part.columns.filter(({ values }) => values[event.row] !== null);
  const facts = [
    ["onset", `${timeText(night, event.onset, 2)} (${secondsText(event.onset)})`],
    ["duration", secondsText(event.end - event.onset)],
    ["epoch", `${Math.floor(event.onset / EPOCH) + 1}${stage ? `, stage ${stage.label}` : ""}`],
    ...(event.channel ? [["lead", rolesIn(event.channel).join(" and ")]] : []),
    ...columns.map(({ name, unit, values }) => [name, `${numberText(values[event.row], 6)} ${unitText(unit)}`]),
  ];
  return element("dl", {}, ...facts.flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, value)]));
}

function listed(title, items) {
  return items.length ? element("div", { className: "more" }, element("h4", {}, title), element("ul", {}, ...items)) : "";
}

function otherSteps(event) {
  const [path, deciding] = [event.lane.path, decidingIndex(event)];
  const steps = event.dropped ? path.slice(0, Math.max(deciding, 0)) : path.filter((_, index) => index !== deciding);
  return steps.map(({ step, clause }) => element("li", { className: "passed" }, element("code", {}, step), ` ${clause}`));
}

/** The same stretch on the same leads in the other lanes, where later steps may have judged it otherwise. */
function twins(event, lanes, select) {
  const same = (other) => other.onset === event.onset && other.end === event.end && other.channel === event.channel;
  const found = lanes.filter((lane) => lane !== event.lane).flatMap((lane) => lane.events.filter(same));
  return found.map((twin) => element("li", {}, element("button", { onclick: () => select(twin) }, `${twin.lane.name}: ${statusText(twin)}`)));
}

function verdictOf(night, event, lanes, place, select) {
  if (!event) {
    const any = lanes.some((lane) => lane.events.length);
    return [element("p", { className: "quiet" }, any ? "Click an event, or step to one with the arrow keys, to see the clause that kept or dropped it." : "This ruleset has no events on this night.")];
  }
  const label = event.lane.labels.length && event.label ? `: ${event.label}` : "";
  return [
    element("h3", {}, event.lane.name + label, element("span", { className: "quiet small" }, place ? ` ${place}` : "")),
    decision(event),
    measures(night, event),
    listed("The same event as", twins(event, lanes, select)),
    listed(event.dropped ? "Steps that it passed first" : "Other steps that it passed", otherSteps(event)),
  ];
}
