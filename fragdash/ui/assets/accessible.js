// Bokeh gives many of its controls no name for a screen reader, and its shadow roots hide them from
// any observer. So the page is walked now and then. A host's --name comes from `named` in controls.py.
const FIXED_NAMES = {
  ".bk-spin-btn-up": "Increase",
  ".bk-spin-btn-down": "Decrease",
};

function set(element, attribute, value) {
  if (element && value && element.getAttribute(attribute) !== value) element.setAttribute(attribute, value);
}

function nameControls(root) {
  for (const host of root.querySelectorAll("*")) {
    const inner = host.shadowRoot;
    if (!inner) continue;
    const given = decodeURIComponent(host.style.getPropertyValue("--name").replaceAll('"', "").trim());
    if (given.startsWith("Chart")) {
      set(host, "role", "figure");
      set(host, "aria-label", given);
    } else {
      const title = inner.querySelector(".bk-slider-title")?.textContent;
      set(inner.querySelector("input, select, button, [role=slider]"), "aria-label", given || title);
    }
    for (const [selector, name] of Object.entries(FIXED_NAMES)) set(inner.querySelector(selector), "aria-label", name);
    for (const button of inner.querySelectorAll(".bk-btn-group > .bk-btn:not(:only-child)"))
      set(button, "aria-pressed", String(button.classList.contains("bk-active")));
    const events = inner.querySelector(".bk-events");
    if (events) events.style.touchAction = "pan-y"; // a finger on a chart still scrolls the page
    nameControls(inner);
  }
}

function findDeep(root, selector) {
  for (const element of root.querySelectorAll("*")) {
    const found = element.matches(selector) ? element : element.shadowRoot && findDeep(element.shadowRoot, selector);
    if (found) return found;
  }
}

