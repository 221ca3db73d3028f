// The browser's half of the page. Python writes the HTML; this sends the user's acts and files, and saves downloads.
const PART_BYTES = 4_000_000; // a Jupyter server takes no message above 10 MB
const PATIENCE_MS = 20_000;
const LOST = "safetybook does not answer. Reload this page or, if safetybook was stopped, start it again.";
const CONTROLS = "input, select";
const NO_SHORTCUTS = "data-lm-suppress-shortcuts"; // or JupyterLab takes the keys: Enter edits the cell, and D D deletes it
const KEPT = ["open", NO_SHORTCUTS];

function element(tag, properties) {
  return Object.assign(document.createElement(tag), properties);
}

// Change only what differs, so that the focus, a half-typed word, an open fold and a click under way all survive.
function update(old, fresh) {
  const wanted = [...fresh.childNodes];
  const ids = new Set(wanted.map((node) => node.id));
  for (const node of [...old.children]) if (node.id && !ids.has(node.id)) node.remove();
  const isLike = (one, other) => one.nodeName === other.nodeName && one.id === other.id;
  let next = old.firstChild;
  for (const node of wanted) {
    let match = next;
    while (node.id && match && !isLike(match, node)) match = match.nextSibling;
    if (!match || !isLike(match, node)) {
      old.insertBefore(node, next);
      continue;
    }
    while (next !== match) next = removeAndStep(next);
    next = match.nextSibling;
    updateNode(match, node);
  }
  while (next) next = removeAndStep(next);
}

function removeAndStep(node) {
  const next = node.nextSibling;
  node.remove();
  return next;
}

function updateNode(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.data !== fresh.data) old.data = fresh.data;
    return;
  }
  if (old.hasAttribute("data-own") || old.isUnsent) return;
  const { value, checked } = fresh;
  for (const { name } of [...old.attributes]) if (!KEPT.includes(name) && !fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  update(old, fresh);
  if (old.type === "radio") old.checked = checked;
  else if (old.matches(CONTROLS) && old.type !== "file" && old.value !== value) old.value = value;
}

function save(name, bytes) {
  const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), PATIENCE_MS);
}

// The report runs no script, and its frame would allow none. The frame grows, so that the page has one scroll bar.
function reportFrame(html) {
  const frame = element("iframe", { title: "The report", sandbox: "allow-same-origin", srcdoc: html });
  frame.addEventListener("load", () => {
    const root = frame.contentDocument.documentElement;
    const fit = () => (frame.style.height = `${root.offsetHeight + 4}px`);
    new ResizeObserver(() => requestAnimationFrame(fit)).observe(frame);
    frame.contentDocument.addEventListener("toggle", fit, true);
  });
  return frame;
}

function render({ model, el, signal }) {
  const page = element("div");
  const status = element("p", { className: "sb-status", role: "status" });
  const app = element("div", { className: "sb-app" });
  app.append(page, status);
  el.append(app);
  const waiting = new Map();
  let patience;
  let isLost = false;

  function say(text) {
    status.textContent = isLost ? LOST : text;
    app.classList.toggle("sb-busy", Boolean(text) && !isLost);
  }

  function setLost(lost) {
    isLost = lost;
    say(waiting.size ? "Working…" : "");
  }

  function draw() {
    const section = page.contains(document.activeElement) && document.activeElement.closest("section");
    update(page, element("template", { innerHTML: model.get("html") }).content);
    const holder = page.querySelector("#sb-report");
    if (holder && holder.firstChild?.srcdoc !== model.get("report")) holder.replaceChildren(reportFrame(model.get("report")));
    const lostFocus = section && !page.contains(document.activeElement);
    if (lostFocus) (section.querySelector("#sb-problem") ?? section.querySelector("h2")).focus({ preventScroll: true });
  }

  function send(act, words, buffers = []) {
    const id = Math.random();
    if (!waiting.size) patience = setTimeout(() => setLost(true), PATIENCE_MS);
    model.send({ id, act, words }, undefined, buffers);
    return new Promise((resolve) => waiting.set(id, resolve));
  }

  function receive(message, buffers) {
    clearTimeout(patience);
    isLost = false;
    if (message.progress && waiting.size) say(message.progress);
    waiting.get(message.answers)?.({ failure: message.failure, file: buffers?.[0] });
    waiting.delete(message.answers);
  }

  // Each act that ends elsewhere on the page takes the user there.
  function settle(act) {
    if (waiting.size) return;
    say("");
    draw();
    const outcome = "#sb-problem, #sb-step-5";
    const targets = { add: `#sb-set-aside, ${outcome}`, report: outcome, "up to": outcome, download: "#sb-problem" };
    const target = targets[act] && page.querySelector(targets[act]);
    target?.focus({ preventScroll: true });
    target?.scrollIntoView({ block: target.id === "sb-problem" ? "center" : "start" });
  }

  async function perform(control, ...last) {
    const { act } = control.dataset;
    const words = [...JSON.parse(control.dataset.words), ...last];
    control.isUnsent = false;
    refuse([]);
    say("Working…");
    const { file, failure } = await send(act, words);
    if (file) save(words[0], file);
    settle(act);
    if (failure) refuse([failure]);
  }

  function refuse(reasons) {
    const box = (textContent) => element("p", { className: "sb-box sb-error", role: "alert", textContent });
    page.querySelector("#sb-refused").replaceChildren(...reasons.map(box));
    page.querySelector("#sb-refused p")?.scrollIntoView({ block: "center" });
  }

  // Returns what went wrong, if anything.
  async function sendWhole(file) {
    for (let offset = 0; offset === 0 || offset < file.size; offset += PART_BYTES) {
      say(`Adding ${file.name}: ${Math.round((100 * offset) / (file.size || 1))}%`);
      const part = await file.slice(offset, offset + PART_BYTES).arrayBuffer().catch(() => null);
      if (!part) return `${file.name} cannot be read. If it is a folder, open it and choose the files inside.`;
      const { failure } = await send("part", [file.name, offset], [part]);
      if (failure) return failure;
    }
  }

  // A report on some of the files would pass for one on all, so they are added together or not at all.
  async function add(files) {
    const names = files.map((file) => file.name);
    const giveUp = (reason) => refuse([files.length > 1 ? `${reason} None of these files was added.` : reason]);
    const large = files.find((file) => file.size > model.get("most_bytes"));
    if (large) return giveUp(`${large.name} ${model.get("too_large")}`);
    const twin = names.find((name, place) => names.indexOf(name) < place);
    if (twin) return giveUp(`Two of the files are called ${twin}. Rename one.`);
    refuse([]);
    let failure;
    for (const file of files) failure ??= await sendWhole(file);
    const reply = await send(failure ? "remove" : "add", names);
    settle("add");
    if (failure ?? reply.failure) giveUp(failure ?? reply.failure);
  }

  const on = (name, handler) => app.addEventListener(name, handler);
  const isWired = (control) => control.matches(CONTROLS) && control.dataset.act;
  on("click", ({ target, detail }) => {
    const button = target.closest("button[data-act]");
    // By a double click's second half, another button may stand here: the next file's "Remove", or the next answer.
    if (button && detail < 2) perform(button);
  });
  on("submit", (event) => {
    event.preventDefault();
    const control = event.target.querySelector(CONTROLS);
    control.isUnsent = false;
    perform(event.target, control.value);
  });
  on("input", ({ target }) => (target.isUnsent = target.type !== "file"));
  on("change", ({ target }) => {
    if (target.type === "file") {
      const files = [...target.files];
      target.value = "";
      if (files.length) add(files);
    } else if (isWired(target) && !target.isStepping) {
      perform(target, target.value);
    }
  });
  // An arrow key changes a closed drop-down at once. The roles that it passes are no choices, so wait for Enter or Tab.
  on("keydown", ({ target, key }) => {
    if (!target.matches("select")) return;
    if (key === "Enter" && isWired(target) && target.isUnsent) perform(target, target.value);
    target.isStepping = !["Enter", "Tab", " "].includes(key);
    setTimeout(() => (target.isStepping = false));
  });
  on("focusin", ({ target }) => target.setAttribute(NO_SHORTCUTS, "true"));
  on("focusout", ({ target }) => {
    if (isWired(target) && target.isUnsent) perform(target, target.value);
  });

  // On its own page, a file dropped beside the box counts too. The browser would otherwise leave the page to show it.
  const zone = document.body.dataset.voila ? document : app;
  for (const name of ["dragover", "dragleave", "drop"]) {
    const handle = (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      event.stopPropagation();
      app.classList.toggle("sb-dragging", name === "dragover");
      if (name === "drop" && event.dataTransfer.files.length) add([...event.dataTransfer.files]);
    };
    zone.addEventListener(name, handle, { signal });
  }

  const kernel = model.widget_manager?.kernel;
  kernel?.statusChanged.connect((_, state) => /dead|restarting/.test(state) && setLost(true));
  kernel?.connectionStatusChanged.connect((_, state) => setLost(state !== "connected"));
  model.on("msg:custom", receive);
  model.on("change:html", () => waiting.size || draw());
  draw();
}

export default { render };
