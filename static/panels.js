// Draws the small figures of a page, and submits a choice as soon as it is made.
import { SHARED_CONFIG, screenColours, themed } from "./theme-figure.js";

function draw(selector) {
  for (const panel of document.querySelectorAll(selector)) {
    const figure = themed(panel.nextElementSibling.text, screenColours(panel), 12);
    Plotly.react(panel, { ...figure, config: { ...SHARED_CONFIG, displayModeBar: false } });
  }
}

document.addEventListener("polarweb:refreshed", () => draw(".panel:empty"));
document.addEventListener("polarweb:theme", () => draw(".panel"));
draw(".panel");

document.addEventListener("change", ({ target }) => {
  if (target.matches(".choice select")) target.form.requestSubmit();
});
document.addEventListener("submit", ({ target }) => {
  if (target.matches(".choice[data-view]")) target.action = location.pathname + (target.closest("main > #designs") ? "#designs" : "");
});
