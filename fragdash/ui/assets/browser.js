// What only the browser can do: its address bar, its cookie, downloads, the clipboard and focus.
export function render({ model }) {
  const secure = location.protocol === "https:" ? "; Secure" : "";
  document.cookie = `${model.cookie}; Path=/; Max-Age=31536000; SameSite=Lax${secure}`;

  let timer;
  model.on("query", () => {
    clearTimeout(timer); // browsers limit how often the address may change
    timer = setTimeout(() => history.replaceState(null, "", `?${model.query}`), 120);
  });

  let opener = null;
  model.on("dialog_open", () => {
    if (model.dialog_open) {
      opener = document.activeElement;
      while (opener?.shadowRoot?.activeElement) opener = opener.shadowRoot.activeElement;
    }
    document.body.classList.toggle("dialog-open", model.dialog_open);
    document.getElementById("page").inert = model.dialog_open;
    (model.dialog_open ? document.getElementById("dialog") : opener)?.focus();
  });
  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape" && model.dialog_open) model.send_msg("escape");
  });

  // A number box would drop a decimal comma, and so turn 0,5 into 5.
  document.addEventListener("beforeinput", (event) => {
    if (event.data?.includes(",") && event.composedPath()[0].closest?.(".bk-spin-wrapper")) {
      event.preventDefault();
      document.execCommand("insertText", false, event.data.replaceAll(",", "."));
    }
  });

  model.on("msg:custom", ({ name, content }) => {
    const bytes = Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0));
    const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(new Blob([bytes])), download: name });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  });
}
