/* Plays a lesson: shows a step, and checks the number or the action that it asks for. See shell/lesson.py. */
(() => {
  const KEY = "dispatch-lab.lesson";
  const WATCH_MS = 250;
  const POINTINGS = 3; // as charts that arrive late move the page
  const TEMPLATE = `
    <div class="lesson-text"><p id="lesson-say"></p>
      <form id="lesson-task"><label id="lesson-ask" for="lesson-answer"></label>
        <button type="button" id="lesson-return" data-action="lesson-return">Return to this step</button>
        <span id="lesson-typed"><input id="lesson-answer" inputmode="decimal" autocomplete="off">
          <span id="lesson-measure"></span> <button id="lesson-check">Check</button>
          <button type="button" class="quiet" id="lesson-reveal" data-action="lesson-reveal">Show me</button></span>
      </form><p id="lesson-verdict" role="status"></p></div>
    <div class="lesson-controls">
      <div><select id="lesson-choice" aria-label="Lesson"></select>
        <button class="quiet" id="lesson-close" data-action="lesson-close">Close</button></div>
      <div><select id="lesson-step" aria-label="Step"></select>
        <button id="lesson-back" data-action="lesson-back">Back</button>
        <button id="lesson-next" data-action="lesson-next"></button></div></div>`;

  /** @type {{ name: string | null, lesson: Cells, step: number, borrows: boolean } | null} */
  let open = null;
  /** @type {Cells} Where Start here leads. */
  let last = { name: "hour", step: 0 };
  let [ownView, watching, pointing, isAwaited] = ["", 0, 0, false];
  /** @type {Set<string>} The steps that were got right. */
  const done = new Set();

  /** @param {string} name */
  const part = (name) => lab.byId(`lesson-${name}`);
  const step = () => open?.lesson.steps[open.step];
  /** @returns {Record<string, string>} */
  const titles = () => lab.get("lesson-titles", "data");
  const place = () => open && { ...(open.name ? { name: open.name } : { lesson: open.lesson }), step: open.step };
  const following = () => (open?.name ? Object.keys(titles())[Object.keys(titles()).indexOf(open.name) + 1] : null);

  /** @param {Cells} wanted */
  function request(wanted) {
    isAwaited = true;
    lab.set("lesson-request", { data: { ...wanted, at: Date.now() } });
  }

  /** Every way to read it, as a comma may mark decimals or thousands. @param {string} text @returns {number[]} */
  function readings(text) {
    const [digits = ""] = /-?(\d[\d.,]*|[.,]\d+)/.exec(text.replace("−", "-").replace(/(?<=\d)\s(?=\d{3})/g, "")) ?? [];
    const asThousands = /^-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(digits) ? [digits.replaceAll(",", "")] : [];
    const asDecimal = digits.includes(",") ? digits.replace(/\.(?=\d{3}.*,)/g, "").replace(",", ".") : digits;
    return [asDecimal, ...asThousands].filter(Boolean).map(Number).filter(Number.isFinite);
  }

  /** @param {string} text @param {Cells} asked */
  const isRight = (text, { answer, within, contains }) =>
    contains ? text.includes(contains) : readings(text).some((value) => Math.abs(value - answer) <= within + 1e-9);

  /** @param {string} tone @param {string} words */
  function judge(tone, words) {
    part("verdict").textContent = words;
    lab.byId("lesson").dataset.verdict = tone;
    if (tone === "right") done.add(`${open?.lesson.title} ${open?.step}`);
    part("next").className = tone === "right" || tone === "shown" || tone === "none" ? "primary" : "";
  }

  function checkTyped() {
    const text = part("answer").value;
    if (!readings(text).length) judge("wrong", "Type a number, such as 12.5.");
    else if (isRight(text, step())) judge("right", `Right. ${step().then}`);
    else judge("wrong", `Not yet. ${step().hint}`);
  }

  /** The page may still show the step before, so the goal counts only after it has been seen unmet, or after a gesture. */
  function watch() {
    let isArmed = false;
    const arm = () => {
      isArmed = true;
    };
    document.querySelector(".workspace")?.addEventListener("pointerup", arm, { once: true });
    watching = window.setInterval(() => {
      const element = lab.byId(step().watch);
      if (!element?.checkVisibility() || lab.freshness.isWorking() || lab.freshness.isStale()) return;
      if (!isRight(String(lab.get(element.id, "value") ?? element.textContent), step())) return arm();
      if (!isArmed) return;
      clearInterval(watching);
      judge("right", `Done. ${step().then}`);
    }, WATCH_MS);
  }

  /** Once the view has its results, brings what the step speaks of into sight, unless the visitor has begun by then. */
  function point() {
    const { sheet, show: id, view } = step();
    const stop = () => clearInterval(pointing);
    let times = 0;
    for (const name of ["pointerdown", "wheel", "keydown"]) window.addEventListener(name, stop, { once: true });
    pointing = window.setInterval(() => {
      const element = lab.byId(id ?? `view-${view}`);
      if (!element?.checkVisibility() || lab.freshness.isWorking() || !lab.freshness.isChecked()) return;
      if (++times === POINTINGS) stop();
      const isBandAbove = getComputedStyle(lab.byId("lesson")).position === "sticky";
      const band = isBandAbove ? lab.byId("lesson").offsetHeight : 0;
      document.documentElement.style.scrollPaddingTop = `${band}px`;
      if (sheet) lab.actions["show-sheet"]({ dataset: { showSheet: sheet } });
      else if (id || isBandAbove) element.scrollIntoView({ block: isBandAbove ? "start" : "nearest" });
    }, WATCH_MS);
  }

  function offerReturn() {
    if (open && part("return")) part("return").hidden = [null, lab.page.view].includes(step().view);
  }
  lab.on("view", offerReturn);

  /** @param {HTMLSelectElement} select @param {string[][]} options Values and labels. @param {string} value */
  function offer(select, options, value) {
    select.replaceChildren(...options.map(([key, label]) => new Option(label, key)));
    select.value = value;
  }

  /** @param {HTMLElement} band */
  function build(band) {
    band.innerHTML = TEMPLATE;
    band.ariaLabel = "Lesson";
    part("task").addEventListener("submit", (/** @type {Event} */ event) => {
      event.preventDefault();
      checkTyped();
    });
    part("step").addEventListener("change", () => request({ ...place(), step: Number(part("step").value) }));
    part("choice").addEventListener("change", () => {
      const { value } = part("choice");
      part("choice").value = open?.name ?? "";
      if (value === "/open") lab.actions.upload({ id: "lesson" });
      else if (value === "/copy") lab.set("lesson-wanted-file", { data: { name: open?.name, at: Date.now() } });
      else if (value) request({ name: value, step: 0 });
    });
  }

  function show() {
    const band = lab.byId("lesson");
    clearInterval(watching);
    clearInterval(pointing);
    document.documentElement.style.scrollPaddingTop = "";
    band.hidden = !open;
    document.body.classList.toggle("in-lesson", Boolean(open?.borrows));
    document.body.classList.toggle("lesson-without-table", Boolean(open && !step().table));
    try {
      sessionStorage.setItem(KEY, JSON.stringify(place()));
    } catch {} // then a reload ends the lesson
    if (!open) return;
    if (!band.firstChild) build(band);
    const { say, ask, answer, measure, watch: watched } = step();
    const { title, steps } = open.lesson;
    const isLast = open.step === steps.length - 1;
    const files = [
      ["/copy", "Download a lesson to change…"],
      ["/open", "Open a lesson file…"],
    ];
    offer(
      part("choice"),
      [...(open.name ? [] : [["", title]]), ...Object.entries(titles()), ...files],
      open.name ?? "",
    );
    const numbers = [...steps.keys()].map((index) => [
      `${index}`,
      `${index + 1} of ${steps.length}${done.has(`${title} ${index}`) ? " ✓" : ""}`,
    ]);
    offer(part("step"), numbers, `${open.step}`);
    const next = !isLast ? "Next" : following() ? "Next lesson" : "Finish";
    for (const [name, text] of Object.entries({ say, ask, measure, next })) part(name).textContent = text;
    Object.assign(part("answer"), { value: "", ariaLabel: ask ? null : "Your answer" });
    part("typed").hidden = answer === null || Boolean(watched);
    part("back").disabled = open.step === 0;
    part("close").title = open.borrows ? "Brings your own case back" : "";
    band.dataset.step = `${open.name} ${open.step + 1}`;
    judge(answer === null && !watched ? "none" : "", "");
    part("return").hidden = true;
    if (watched) watch();
    if (open.borrows) point();
  }

  function close() {
    const hadBorrowed = lab.draft.isBorrowed();
    [last, open, isAwaited] = [place() ?? last, null, false];
    show();
    lab.controls.giveBack();
    if (hadBorrowed) lab.page.giveBack(ownView);
  }

  function placeInHash() {
    const [, name, number = "1"] = /^#lesson\/([\w-]+)(?:\/(\d+))?$/.exec(location.hash) ?? [];
    return name ? { name, step: Number(number) - 1 } : null;
  }

  lab.lesson = {
    place,

    toResume() {
      try {
        return placeInHash() ?? JSON.parse(sessionStorage.getItem(KEY) ?? "null");
      } catch {
        return null;
      }
    },

    followHash() {
      const wanted = placeInHash();
      if (wanted) request(wanted);
      return Boolean(wanted);
    },

    /** A step that arrives after Close is dropped. @param {Cells} reply */
    receive(reply) {
      if (reply.refusal) lab.page.say(reply.refusal);
      else if (isAwaited || reply.asked[0] === "lesson-file") lab.page.receive(reply);
    },

    /** Before the page loads this. Any other case ends the lesson, and takes the visitor's own along to Undo. @param {Cells} incoming */
    before({ lesson, origin, period_note: isPeriod }) {
      if (!lesson && (!origin || isPeriod || !open)) return;
      if (lesson?.borrows && !lab.draft.isBorrowed()) ownView = lab.page.view;
      for (const lender of [lab.draft, lab.controls]) lender[lesson?.borrows ? "borrow" : "giveBack"]();
      open = lesson ?? null;
      show();
    },
  };

  Object.assign(lab.actions, {
    "start-here": () => lab.draft.state && request(place() ?? last),
    "lesson-close": close,
    "lesson-return": () => lab.page.open(step().view),
    "lesson-reveal": () => judge("shown", `${`${step().answer} ${step().measure}`.trim()}. ${step().then}`),
    "lesson-back": () => open && request({ ...place(), step: open.step - 1 }),
    "lesson-next"() {
      if (open && open.step + 1 < open.lesson.steps.length) return request({ ...place(), step: open.step + 1 });
      if (following()) return request({ name: following(), step: 0 });
      close();
      last = { name: "hour", step: 0 };
    },
  });
})();
