// A button that takes files, by choice or by drop, and sends them in pieces that the server counts.
const PIECE = 2 ** 20;

function base64(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(",").pop());
    reader.onerror = reject;
    reader.readAsDataURL(blob);
  });
}

export function render({ model, el }) {
  const input = Object.assign(document.createElement("input"), { type: "file", multiple: true, hidden: true });
  const button = Object.assign(document.createElement("button"), { type: "button", textContent: model.label, title: model.tip });
  let answer = () => {};
  const ask = (message) => new Promise((resolve) => { answer = resolve; model.send_msg(message); });
  model.on("msg:custom", (accepted) => answer(accepted));

  async function send(files) {
    if (!files.length || button.disabled) return;
    button.disabled = true;
    try {
      const total = files.reduce((sum, file) => sum + file.size, 0);
      let sent = 0;
      if (!(await ask({ files: files.map((file) => [file.name, file.size]) }))) return;
      for (const [index, file] of files.entries()) {
        for (let start = 0; start < file.size; start += PIECE) {
          const piece = file.slice(start, start + PIECE);
          if (!(await ask({ index, piece: await base64(piece) }))) return;
          sent += piece.size;
          button.textContent = `Sending… ${Math.round((100 * sent) / total)}%`;
        }
      }
      await ask({ done: true });
    } catch {
      await ask({ unreadable: true });
    } finally {
      button.disabled = false;
      button.textContent = model.label;
      input.value = "";
    }
  }

  const target = model.whole_page ? document : el;
  const over = (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    event.stopPropagation();
    button.classList.toggle("over", event.type === "dragover");
    if (event.type === "drop") send([...event.dataTransfer.files]);
  };
  for (const type of ["dragover", "dragleave", "drop"]) target.addEventListener(type, over);
  button.addEventListener("click", () => input.click());
  input.addEventListener("change", () => send([...input.files]));
  el.append(button, input);
}
