// The server decides which fields apply. Inputs are hidden, never redrawn, so typing is not lost.
const form = document.getElementById("editor");

function goTo(input) {
  input.closest("details")?.setAttribute("open", "");
  input.scrollIntoView({ block: "center" });
  input.focus();
}

form.addEventListener("htmx:afterSwap", () => {
  const applicable = form.querySelector("[data-applicable]")?.dataset.applicable.split(" ");
  if (!applicable) return;
  for (const field of form.querySelectorAll("[data-path]")) {
    field.hidden = !applicable.includes(field.dataset.path);
  }
});

form.addEventListener("input", ({ target }) => {
  target.removeAttribute("aria-invalid");
  document.getElementById(`${target.id}_error`)?.remove();
});

form.addEventListener("click", (event) => {
  if (!event.target.matches(".problems a")) return;
  event.preventDefault();
  goTo(document.getElementById(event.target.hash.slice(1)));
});

document.getElementById("file").addEventListener("change", () => {
  form.requestSubmit(document.getElementById("read"));
});

const invalid = form.querySelector("[aria-invalid=true]");
if (invalid) goTo(invalid);
