const PAPER_WIDTH = 680;
// Only buttons that work offline: some versions of plotly.js offer to upload a chart.
const PLOT_CONFIG = { responsive: true, displaylogo: false, showTips: false, modeBarButtons: [["toImage", "resetScale2d"]] };

/** The bytes behind what `packed` in page.py wrote. */
async function unpack(text) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let index = 0; index < letters.length; index++) bytes[index] = letters.charCodeAt(index);
  return new Response(new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"))).arrayBuffer();
}

async function unpackText(id) {
  return new TextDecoder().decode(await unpack(document.getElementById(id).textContent));
}

/** Strings among the children become text, never markup. */
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function setPlotWidths(width) {
  for (const plot of document.querySelectorAll(".js-plotly-plot")) Plotly.relayout(plot, { width, autosize: !width });
}

async function drawFigures() {
  for (const holder of document.querySelectorAll("figure.plot")) {
    const { data, layout } = JSON.parse(holder.querySelector("script").textContent);
    await Plotly.newPlot(holder.appendChild(element("div")), data, layout, PLOT_CONFIG);
  }
}

async function start(first = async () => {}) {
  if (!window.DecompressionStream) {
    document.body.prepend(element("p", { className: "warning" }, "The pictures need a browser from 2023 or later."));
    return;
  }
  document.head.append(element("script", {}, await unpackText("plotly")));
  await first();
  await drawFigures();
  addEventListener("beforeprint", () => setPlotWidths(PAPER_WIDTH));
  addEventListener("afterprint", () => setPlotWidths(null));
  document.body.dataset.ready = "true";
}
