// The buttons under a table work on its ticked rows.
const form = document.getElementById("ticks");
const status = document.getElementById("ticked");

function count() {
  const ticked = form.querySelectorAll(".tick :checked").length;
  for (const button of form.querySelectorAll("#with-ticked button")) button.disabled = !ticked;
  const words = ticked ? `${ticked} ticked` : status.dataset.none;
  if (status.textContent !== words) status.textContent = words;
}

form.addEventListener("change", count);
addEventListener("pageshow", count);
document.addEventListener("polarweb:refreshed", count);
count();
