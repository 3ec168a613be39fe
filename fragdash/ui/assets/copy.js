// A button that puts text on the clipboard. With `whole_address`, the text is a query, and a box
// shows the link that it makes: only the browser knows the address behind a proxy.
export function render({ model, el }) {
  const text = () => (model.whole_address ? `${location.origin}${location.pathname}?` : "") + model.text;
  const box = Object.assign(document.createElement("textarea"), { readOnly: true, rows: 2, ariaLabel: "Link" });
  const button = Object.assign(document.createElement("button"), { textContent: "Copy", title: model.tip });
  Object.assign(box, { value: text(), hidden: !model.whole_address });
  button.addEventListener("click", async () => {
    Object.assign(box, { value: text(), hidden: false }).select();
    // The clipboard's own interface exists only on https and on localhost.
    const copied = navigator.clipboard?.writeText(text()) ?? document.execCommand("copy");
    box.hidden = !model.whole_address;
    await copied;
    button.textContent = "Copied";
    setTimeout(() => (button.textContent = "Copy"), 2000);
  });
  el.style.cssText = "display: flex; gap: 8px; font-size: var(--bokeh-font-size)";
  box.style.cssText = "flex: 1; padding: 6px; font: inherit; resize: none";
  button.style.cssText = "font: inherit; cursor: pointer; " + (model.whole_address ? "padding: 0 18px" : "padding: 0; border: 0; background: none; color: #0b5c91");
  el.append(box, button);
}
