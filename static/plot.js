// Draws the figure that the server describes, in the page's theme, and keeps it current.
import { PAPER, SHARED_CONFIG, screenColours, themed } from "./theme-figure.js";

const plot = document.getElementById("plot");
const switches = [...document.querySelectorAll("[data-curve]")];

const CONFIG = {
  ...SHARED_CONFIG,
  doubleClick: false,
  modeBarButtons: [
    [{ name: "Download as SVG", icon: Plotly.Icons.camera, click: download }],
    ["zoom2d", "pan2d", { name: "Show everything", icon: Plotly.Icons.home, click: unzoom }],
  ],
};

// The axes follow the growing curves, until the reader zooms or pans.
let zoomed = false;

function hiddenCurves() {
  return switches.filter((box) => !box.checked).map((box) => box.dataset.curve);
}

function figureIn(colours) {
  const { data, layout } = themed(document.querySelector("#figure script").text, colours, 14);
  for (const trace of data) trace.visible = !hiddenCurves().includes(String(trace.meta));
  if (zoomed) for (const axis of ["xaxis", "yaxis"]) layout[axis].range = [...plot.layout[axis].range];
  layout.dragmode = plot.layout?.dragmode;
  return { data, layout };
}

function draw() {
  Plotly.react(plot, { ...figureIn(screenColours(plot)), config: CONFIG });
}

function unzoom() {
  zoomed = false;
  draw();
}

// On the page the curve list is the legend, so a file needs one of its own.
function download() {
  const { data, layout } = figureIn(PAPER);
  Object.assign(layout, { showlegend: true, legend: { orientation: "h", y: -0.14 } });
  Plotly.downloadImage({ data, layout }, { format: "svg", width: 800, height: 640, filename: "curves" });
}

// The address holds the hidden curves, so that a link, a reload and the tabs all keep them.
function rememberHidden() {
  const hash = hiddenCurves().length ? `#hide=${hiddenCurves().join(",")}` : "";
  history.replaceState(null, "", location.pathname + location.search + hash);
  for (const link of document.querySelectorAll(".tabs a, .views a, .remove")) link.hash = hash;
}

const hiddenAtFirst = new URLSearchParams(location.hash.slice(1)).get("hide")?.split(",") ?? [];
for (const box of switches) {
  box.checked = !hiddenAtFirst.includes(box.dataset.curve);
  box.addEventListener("change", () => {
    rememberHidden();
    draw();
  });
}
document.addEventListener("polarweb:refreshed", draw);
document.addEventListener("polarweb:theme", draw);
rememberHidden();
draw();
plot.on("plotly_relayout", (change) => {
  zoomed ||= Object.keys(change).some((key) => key.includes("range"));
});
plot.on("plotly_doubleclick", unzoom);
