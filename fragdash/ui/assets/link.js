// The whole address for a query, ready to copy. Only the browser knows the address behind a proxy.
export function render({ model, el }) {
  const value = `${location.origin}${location.pathname}?${model.query}`;
  const input = Object.assign(document.createElement("input"), { readOnly: true, value, ariaLabel: "Link" });
  const button = Object.assign(document.createElement("button"), { textContent: "Copy" });
  input.style.cssText = "flex: 1; padding: 6px; font: inherit";
  el.style.cssText = "display: flex; gap: 8px";
  button.style.cssText = "padding: 0 18px; font: inherit";
  button.addEventListener("click", async () => {
    input.select();
    // The clipboard's own interface exists only on https and on localhost.
    if (navigator.clipboard) await navigator.clipboard.writeText(value);
    else document.execCommand("copy");
    button.textContent = "Copied";
  });
  el.append(input, button);
}
