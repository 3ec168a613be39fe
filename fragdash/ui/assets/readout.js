// The body of a Bokeh callback: it lists every curve's value at the IM under the pointer.
const box = document.getElementById("readout"), im = cb_obj.x, {xs, ys, name, colour, dash} = lines.data;
const rows = [];
if (cb_obj.event_name === "mousemove") xs.forEach((x, row) => {
  const next = x.findIndex((value) => value >= im);
  if (next < 1 || !name[row]) return;
  const part = (im - x[next - 1]) / (x[next] - x[next - 1]), y = ys[row];
  const value = 100 * (y[next - 1] + part * (y[next] - y[next - 1]));
  if (!isFinite(value)) return;
  const [swatch, text, number] = ["i", "span", "b"].map((tag) => document.createElement(tag));
  swatch.style.borderTop = `3px ${dash[row] === "solid" ? "solid" : "dashed"} ${colour[row]}`;
  text.textContent = name[row];
  number.textContent = `${value.toFixed(value < 10 ? 1 : 0)}%`;
  rows.push(swatch, text, number);
});
box.hidden = !rows.length;
if (rows.length) {
  const title = document.createElement("strong");
  title.textContent = `${axis.axis_label}: ${Number(im.toPrecision(3))}`;
  box.replaceChildren(title, ...rows);
}
