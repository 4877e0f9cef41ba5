const form = document.getElementById("ticks");

function count() {
  const ticked = form.querySelectorAll(":checked").length;
  form.querySelector("button").disabled = !ticked;
  document.getElementById("ticked").textContent = ticked
    ? `${ticked} ticked`
    : "Tick runs to draw them on one plot.";
}

form.addEventListener("change", count);
addEventListener("pageshow", count);
count();
