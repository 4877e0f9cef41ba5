// Fetches the page again each second, and swaps in the elements marked data-live that changed.
// A value in that attribute is a version: the element is swapped only when the version changes, and
// until then the server may leave it empty.
const INTERVAL_MS = 1000;
const EARLY_INTERVAL_MS = 300; // Many runs end within seconds of their page opening.
const TIMEOUT_MS = 10000;
const connection = document.getElementById("connection");
let lastHeard = Date.now();

// Plots change the markup of an element, so what the server sent is kept beside it.
const sent = new WeakMap();
const version = (element) => element.dataset.live || sent.get(element) || element.innerHTML;
const remember = (element) => sent.set(element, version(element));
document.querySelectorAll("[data-live]").forEach(remember);

// What the reader has ticked, opened or focused stays so.
function swap(shown, latest) {
  const focused = shown.contains(document.activeElement) && document.activeElement.id;
  shown.replaceWith(latest);
  for (const old of shown.querySelectorAll("input[id]:checked, details[id][open]")) {
    Object.assign(document.getElementById(old.id) ?? {}, old.open ? { open: true } : { checked: true });
  }
  if (focused) document.getElementById(focused)?.focus();
}

async function refresh() {
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const versioned = [...document.querySelectorAll("[data-live]:not([data-live=''])")];
  const headers = { "X-Versions": versioned.map((shown) => `${shown.id}=${version(shown)}`).join(" ") };
  const response = await fetch(location.href, { cache: "no-store", headers, signal });
  if (response.redirected || response.status === 404) return location.reload();
  if (!response.ok) throw new Error(response.statusText);
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
  for (const shown of document.querySelectorAll("[data-live]")) {
    const latest = fresh.getElementById(shown.id);
    if (!latest || version(latest) === version(shown)) continue;
    remember(latest);
    shown.querySelectorAll(".js-plotly-plot").forEach((plot) => Plotly.purge(plot));
    swap(shown, latest);
  }
  document.dispatchEvent(new Event("polarweb:refreshed"));
}

async function poll() {
  try {
    if (!document.hidden) await refresh();
    lastHeard = Date.now();
    connection.hidden = true;
  } catch {
    const seconds = Math.round((Date.now() - lastHeard) / 1000);
    connection.textContent = `Reconnecting. What you see is ${seconds} s old.`;
    connection.hidden = false;
  }
  schedule();
}

function schedule() {
  const interval = performance.now() < 5000 ? EARLY_INTERVAL_MS : INTERVAL_MS;
  if (document.getElementById("keep-polling")) setTimeout(poll, interval);
}

schedule();
