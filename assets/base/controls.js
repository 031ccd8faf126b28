/* The values of each view's controls: read for a link, put back from one, and kept through a reload. */
(() => {
  const MOST_SHARED = 200_000; // characters; a longer text would crowd the case and the pins out of localStorage
  /** @type {Set<string>} */
  const built = new Set();
  /** @type {Map<string, Cells>} The values for each view that has been asked for, until it arrives. */
  const awaited = new Map();
  /** @type {Cells} */
  let restored = {};
  /** @type {Cells | null} The visitor's own values by view, while a lesson has the controls. */
  let own = null;

  /** @param {string} view */
  const controlsOf = (view) => Object.keys(lab.page.setup.controls[view]);

  /** @param {Cells} values */
  const withoutPositions = (values) =>
    Object.fromEntries(Object.entries(values).filter(([control]) => !(control in controls.positions)));

  /** @param {string} control */
  function read(control) {
    if (control in controls.positions) return controls.positions[control]();
    const [id, property = "value"] = control.split(".");
    const element = lab.byId(id);
    // Dash hears of some boxes only when they lose the focus.
    return element?.matches("input[type=text], textarea") ? element.value : lab.get(id, property);
  }

  /** @param {string} control @param {unknown} value */
  function write(control, value) {
    const [id, property = "value"] = control.split(".");
    if (dash_component_api.getLayout(id)?.type !== "Dropdown") return lab.set(id, { [property]: value });
    // A dropdown drops a value that is not among its options, and those may come only with the case.
    /** @type {Cells[]} */
    const options = lab.get(id, "options");
    const missing = [value ?? []].flat().filter((one) => !options.some((option) => (option.value ?? option) === one));
    lab.set(id, missing.length ? { value, options: [...options, ...missing] } : { value });
  }

  /** @param {string} view @param {Cells} values */
  function writeAll(view, values) {
    for (const control of controlsOf(view)) if (control in values) write(control, values[control]);
  }

  /** @param {() => Storage} area @param {string} key @param {string | null} text */
  function store(area, key, text) {
    try {
      area().removeItem(key); // an older value must not outlive one that does not fit
      if (text !== null) area().setItem(key, text);
      return true;
    } catch {
      return false;
    }
  }

  /** Whether all that was typed has been kept. */
  function keepAll() {
    if (own) return true;
    const kept = [...built].map((view) => {
      const values = controls.of(view);
      return controls.keep(view, values, withoutPositions(values)) || JSON.stringify(values).length < MOST_SHARED;
    });
    return kept.every(Boolean);
  }

  const controls = {
    /**
     * Sliders that go back to their usual place with each answer. Each function gives the value, or undefined
     * at the usual place. Whatever moves such a slider back asks `restored` first.
     * @type {Record<string, () => number | undefined>}
     */
    positions: {},

    /** What a link or a reload put into a control, until the visitor does something. @param {string} control */
    restored: (control) => restored[control],

    /** @param {string} view */
    isBuilt: (view) => built.has(view),

    /** @param {string} view @returns {Cells} */
    of: (view) => awaited.get(view) ?? Object.fromEntries(controlsOf(view).map((control) => [control, read(control)])),

    /**
     * Has the view built, if this is its first showing.
     * @param {string} view
     * @param {Cells} given
     * @param {boolean} fromLink The view of a link or a lesson starts from the usual values, not from the reader's.
     */
    open(view, given, fromLink) {
      /** @param {string} key */
      const earlier = (key) => (fromLink && key === view ? {} : (awaited.get(key) ?? controls.recall(key)));
      if (fromLink) restored = {};
      if (!built.size) {
        const [[first]] = lab.page.setup.groups; // it comes with the page
        built.add(first);
        restored = { ...earlier(first) };
        writeAll(first, restored);
      }
      const usual = fromLink ? withoutPositions(lab.page.setup.controls[view]) : {};
      const values = { ...(built.has(view) ? usual : earlier(view)), ...given };
      Object.assign(restored, values);
      if (built.has(view)) return writeAll(view, values);
      awaited.set(view, values);
      lab.set(`${view}-opened`, { data: values });
    },

    /** Until `giveBack`, nothing is stored. */
    borrow() {
      keepAll();
      own ??= Object.fromEntries([...built].map((view) => [view, controls.of(view)]));
    },

    giveBack() {
      if (!own) return;
      for (const view of built) {
        const values = withoutPositions({ ...lab.page.setup.controls[view], ...(own[view] ?? controls.recall(view)) });
        for (const control of controlsOf(view))
          if (control in values && !lab.same(read(control) ?? null, values[control] ?? null))
            write(control, values[control]);
      }
      own = null;
    },

    /** @param {string} view */
    built(view) {
      awaited.delete(view);
      built.add(view);
      setTimeout(() => lab.emit("ready"));
    },

    /**
     * For this tab, and as a start for the next new one.
     * @param {string} name
     * @param {unknown} value
     */
    keep(name, value, forNewTabs = value) {
      const [key, shared] = [`dispatch-lab.controls.${name}`, JSON.stringify(forNewTabs)];
      store(() => localStorage, key, shared.length < MOST_SHARED ? shared : null);
      return store(() => sessionStorage, key, JSON.stringify(value));
    },

    /** @param {string} name */
    recall(name) {
      const key = `dispatch-lab.controls.${name}`;
      try {
        return JSON.parse(sessionStorage.getItem(key) ?? localStorage.getItem(key) ?? "null");
      } catch {
        return null;
      }
    },
  };
  lab.controls = controls;

  lab.on("back", () => {
    for (const [view, data] of awaited) lab.set(`${view}-opened`, { data });
  });
  const forget = () => {
    restored = {};
  };
  for (const name of ["pointerdown", "keydown"]) window.addEventListener(name, forget, true);
  document.addEventListener("visibilitychange", keepAll);
  // A text too long to keep makes the browser ask before it leaves.
  window.addEventListener("beforeunload", (event) => keepAll() || event.preventDefault());
})();
