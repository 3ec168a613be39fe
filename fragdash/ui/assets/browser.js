// What only the browser can do: its address bar, its cookie and storage, downloads, keys and focus.
const MOST_RECENT = 8;
const CLICKER = { PageDown: "next", ArrowRight: "next", PageUp: "back", ArrowLeft: "back", Escape: "end tour" };

// Storage may be switched off, or full.
function stored(key, fallback) {
  try { return JSON.parse(localStorage.getItem(`fragdash ${key}`)) ?? fallback; } catch { return fallback; }
}

function store(key, value) {
  try { localStorage.setItem(`fragdash ${key}`, JSON.stringify(value)); } catch { /* it is not kept */ }
}

function commandOf(event, model) {
  if (model.dialog_open) return event.key === "Escape" && "escape";
  const target = event.composedPath()[0], key = event.key?.toLowerCase();
  if (target.matches?.("textarea, input:not([type=checkbox])")) return null;
  if (event.ctrlKey || event.metaKey) return key === "z" ? (event.shiftKey ? "redo" : "undo") : key === "y" && "redo";
  // A clicker's page keys turn the page even after a slider was dragged. Its arrows stay the slider's.
  const isTaken = target.matches?.("select, [role=slider]") && event.key.startsWith("Arrow");
  if (!model.touring || isTaken || !CLICKER[event.key]) return null;
  event.stopPropagation();
  return CLICKER[event.key];
}

export function render({ model }) {
  const secure = location.protocol === "https:" ? "; Secure" : "";
  document.cookie = `${model.cookie}; Path=/; Max-Age=31536000; SameSite=Lax${secure}`;

  const [RECENT, CAMPAIGN] = ["recent", "campaign"].map((key) => `${key} ${model.login}`.trim());
  let timer;
  model.on("query", () => {
    clearTimeout(timer); // browsers limit how often the address may change
    timer = setTimeout(() => {
      history.replaceState(null, "", `?${model.query}`);
      if (!model.data_name) return;
      const others = stored(RECENT, []).filter(([name]) => name !== model.data_name);
      const recent = [[model.data_name, model.query], ...others].slice(0, MOST_RECENT);
      store(RECENT, recent);
      model.recent = recent;
    }, 120);
  });
  model.recent = stored(RECENT, []);
  model.campaign_form = stored(CAMPAIGN, "");
  model.on("campaign_form", () => store(CAMPAIGN, model.campaign_form));
  setInterval(() => document.hidden || nameControls(document), 500);
  model.on("touring", () => document.body.classList.toggle("touring", model.touring));

  const readout = document.getElementById("readout");
  document.addEventListener("pointermove", ({ clientX: x, clientY: y }) => {
    readout.style.left = `${x + 280 < innerWidth ? x + 16 : Math.max(0, x - 16 - readout.offsetWidth)}px`;
    readout.style.top = `${Math.max(0, Math.min(y + 16, innerHeight - readout.offsetHeight - 4))}px`;
  });
  document.addEventListener("pointerdown", () => (readout.hidden = true));

  let opener = null;
  model.on("dialog_open", () => {
    if (model.dialog_open) {
      opener = document.activeElement;
      while (opener?.shadowRoot?.activeElement) opener = opener.shadowRoot.activeElement;
    }
    document.body.classList.toggle("dialog-open", model.dialog_open);
    document.getElementById("page").inert = model.dialog_open;
    const dialog = document.getElementById("dialog");
    (model.dialog_open ? dialog : opener)?.focus();
    for (const delay of [50, 250, 800]) setTimeout(() => {  // its content is still being drawn
      if (document.activeElement === dialog) findDeep(dialog, "textarea:not([readonly])")?.focus();
    }, delay);
  });
  document.addEventListener("keydown", (event) => {
    const command = commandOf(event, model);
    if (!command) return;
    event.preventDefault();
    model.send_msg(command);
  }, { capture: true });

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
