/* The editor's boxes, sheets and buttons, kept in step with the draft. */
(() => {
  const { draft } = lab;
  const CHECKED_AT_ONCE = 1000; // periods or lines; a case with more is checked once the typing pauses
  const PAUSE_MS = 350;
  let asked = {}; // for this case: the optional sheets, and the optional columns
  let checking;

  const problem = ({ details: { name, source, ...rest }, demand, units, loss, day, network }) => [rest, demand, units, loss, day, network];
  const isEdited = (table) => !table.own_source && !lab.same(problem(table), problem(draft.state.origin));
  const sourceOf = (table) => (isEdited(table) ? draft.markedAsEdited : String)(table.details.source ?? "");

  const boxes = ({ demand, loss, details }) => ({
    demand,
    "case-name": details.name ?? "",
    "case-citation": details.source ? sourceOf(draft.state.draft) : "",
    "loss-on": loss?.on ? ["on"] : [],
    "loss-B00": loss?.B00 ?? "0",
    "loss-base_mva": loss?.base_mva ?? "",
  });

  function sheetOf(address) {
    const field = address.split(":")[1];
    if (address.startsWith("loss")) return "losses";
    if (address.startsWith("day")) return draft.setup().sheets[field]?.under ? field : "day";
    if (address.startsWith("network:")) return field;
    if (!field) return lab.boxes.sheetOf(address);
    return draft.setup().sheetOfField[field] ?? "costs";
  }

  const inEditor = (selector) => document.querySelector(".editor").querySelectorAll(selector);

  function openSheet(key) {
    const ofTab = draft.setup().sheets[key].under ?? key;
    for (const tab of inEditor("[data-sheet]")) tab.ariaCurrent = tab.dataset.sheet === ofTab;
    for (const tab of inEditor("[data-day-sheet]")) tab.ariaCurrent = tab.dataset.daySheet === key;
    for (const sheet of inEditor("[data-of-sheet]")) sheet.hidden = !sheet.dataset.ofSheet.includes(key);
    lab.grids.show(key);
    markSheetsInUse();
  }

  const showsColumn = (field) => asked.columns || draft.state.draft.units.some((unit) => unit[field]);

  function markSheetsInUse() {
    const { units, loss, day, network } = draft.state.draft;
    const { sheetOfField, blankUnit, sheets } = draft.setup();
    const used = { losses: loss?.on, day };
    for (const sheet of lab.boxes.sheetsInUse(draft.state.draft)) used[sheet] = true;
    const offered = (key) => asked.sheets || (document.body.matches(".day-group") && ["starts", "day"].includes(key));
    for (const [field, sheet] of Object.entries(sheetOfField)) {
      if (sheet !== "costs") used[sheet] ||= units.some((unit) => !lab.same(unit[field] ?? blankUnit[field], blankUnit[field]));
    }
    Object.assign(used, { buses: network, lines: false, network: false }); // a network always uses its parts
    for (const tab of inEditor("[data-day-sheet]")) {
      const key = tab.dataset.daySheet;
      if (tab.classList.toggle("used", !!(sheets[key].under && (used[key] || day?.[key]?.length)))) used[sheets[key].under] = true;
    }
    for (const tab of inEditor("[data-sheet]")) {
      const key = tab.dataset.sheet;
      tab.classList.toggle("used", !!used[key]);
      // A sheet that is being edited stays, even when its last value is cleared.
      tab.hidden = sheets[key].optional && !used[key] && !offered(key) && tab.ariaCurrent !== "true";
    }
    lab.byId("more-sheets").hidden = !document.querySelector("[data-sheet][hidden]");
    const optional = sheets[lab.grids.sheet()].columns.filter((spec) => spec.optional);
    // A column stays when its last value is cleared, as a change of columns would end an edit.
    asked.columns ||= optional.some((spec) => showsColumn(spec.field));
    lab.byId("more-columns").hidden = asked.columns || !optional.length || !lab.byId("more-sheets").hidden;
  }

  function explainRipple({ draft: table, origin }) {
    const held = table.units.filter((unit, row) => unit.valve_origin && !origin.units[row]?.valve_origin);
    const places = held.slice(0, 4).map((unit) => `${unit.name} at ${unit.valve_origin} MW`);
    const release = { children: "Start it at pmin instead", className: "quiet", "data-action": "release-ripple" };
    const children = [
      `pmin changed, but the ripple still starts where it did (valve origin): ${places.join(", ")}. `,
      lab.element("Button", release),
    ];
    lab.set("ripple-note", { children: held.length ? lab.element("Div", { children, className: "notice" }) : null });
  }

  function describeCase({ draft: table, origin }) {
    const { name, note } = table.details;
    const source = table.details.source && sourceOf(table);
    const status = origin.published_for ? sourceOf(table) : source;
    lab.set("case-source", {
      children: [status, note].filter(Boolean).join(" · ") || (name ? " " : "Name it under Save."),
      title: [source, note].filter(Boolean).join("\n"),
    });
    lab.byId("case-about").textContent = [source && `Source: ${source}.`, note].filter(Boolean).join(" ");
    document.querySelector(".reminder").hidden = table.units.length > 10;
    lab.byId("reset").disabled = lab.same(table, origin);
  }

  lab.on("draft", (change) => {
    const { state } = draft;
    if (change.settingsOnly) return;
    for (const [id, value] of Object.entries(boxes(state.draft))) {
      if (id !== change.typing && !lab.same(lab.get(id, "value"), value)) lab.set(id, { value });
    }
    if (change.first) lab.set("demand", { disabled: false }); // until now, what was typed would have been lost
    if (change.opened) asked = {};
    if (change.opened) openSheet("costs");
    else if (change.typing !== "demand") queueMicrotask(() => lab.grids.show());
    lab.byId("undo").disabled = !change.canUndo;
    lab.byId("redo").disabled = !change.canRedo;
    describeCase(state);
    markSheetsInUse();
    explainRipple(state);
    const check = () => lab.set("draft", { data: state.draft });
    clearTimeout(checking);
    const isLarge = [state.draft.day?.periods.times, state.draft.network?.lines].some((rows) => rows?.length > CHECKED_AT_ONCE);
    if (change.opened || !isLarge) check();
    else checking = setTimeout(check, PAUSE_MS);
  });

  lab.on("checked", (checked) => {
    lab.grids.mark(checked);
    const troubled = new Set(Object.keys(checked.bad).map(sheetOf));
    for (const tab of inEditor("[data-day-sheet]")) tab.classList.toggle("bad", troubled.has(tab.dataset.daySheet));
    for (const key of troubled) troubled.add(draft.setup().sheets[key]?.under);
    for (const tab of inEditor("[data-sheet]")) tab.classList.toggle("bad", troubled.has(tab.dataset.sheet));
    const addresses = { demand: "demand_mw", "loss-B00": "loss.B00", "loss-base_mva": "loss.base_mva" };
    for (const [id, address] of Object.entries(addresses)) lab.byId(id).ariaInvalid = address in checked.bad;
  });

  lab.on("look", () => draft.state && lab.grids.show());

  /* The browser's own event: Dash's also fires, and late, for a value that the draft put there. */
  document.addEventListener("input", ({ target }) => {
    const id = target.closest("#loss-on")?.id ?? target.id;
    if (!draft.state || !(id in boxes(draft.state.draft))) return;
    const wasOn = draft.state.draft.loss?.on;
    const write = (table) => {
      if (id === "demand") return void (table.demand = target.value);
      if (id === "case-name") return void (table.details.name = target.value || undefined);
      if (id === "case-citation") {
        table.details.source = target.value || undefined;
        return void (table.own_source = table.details.source !== draft.state.origin.details.source);
      }
      if (id === "loss-on") return draft.countLosses(table, !wasOn);
      const loss = draft.lossOf(table) ?? {};
      loss[id.replace("loss-", "")] = target.value;
    };
    draft.edit(write, { typing: id === "loss-on" ? null : id });
  });

  lab.editor = {
    openSheet,
    showsColumn,
    markSheets: markSheetsInUse,
  };

  const withSelection = (change) => () => {
    const selected = lab.grids.focused();
    if (selected) draft.edit((table) => change(table, selected));
    else lab.set("problems", { children: lab.element("Div", { children: "Click a row first.", className: "notice" }) });
  };

  Object.assign(lab.actions, {
    undo: draft.undo,
    redo: draft.redo,
    reset: draft.reset,
    "show-sheet"({ dataset }) {
      if (document.documentElement.matches(".no-rail")) lab.actions["toggle-rail"]();
      openSheet(dataset.showSheet);
      if (matchMedia("(max-width: 860px)").matches) document.querySelector(".sheet-bar").scrollIntoView();
      document.querySelector('[data-sheet][aria-current="true"]').focus();
    },
    "more-sheets"() {
      const first = document.querySelector("[data-sheet][hidden]");
      asked.sheets = true;
      markSheetsInUse();
      first?.focus();
    },
    "more-columns"() {
      asked.columns = true;
      openSheet(lab.grids.sheet());
    },
    "add-unit"() {
      draft.edit((table) => draft.addUnit(table, table.units[lab.grids.focused()?.row], lab.grids.sheet()));
      setTimeout(() => lab.grids.api("unit-table")?.ensureIndexVisible(draft.state.draft.units.length - 1), 100);
    },
    "remove-unit": withSelection((table, { row }) => {
      draft.removeUnit(table, row);
      lab.daySheet.followRemoval(draft.state.draft, table, row);
    }),
    "add-fuel": withSelection((table, { row, index }) => draft.addFuel(table.units[row], index)),
    "remove-fuel": withSelection((table, { row, index }) => draft.removeFuel(table.units[row], index)),
    "release-ripple": () =>
      draft.edit((table) =>
        table.units.forEach((unit, row) => (unit.valve_origin = draft.state.origin.units[row]?.valve_origin ?? "")),
      ),
  });

  document.addEventListener("click", (event) => {
    const tab = event.target.closest("[data-sheet]");
    if (tab) openSheet(tab.dataset.sheet);
  });

  document.addEventListener("keydown", (event) => {
    const key = event.key?.toLowerCase();
    if (!(event.ctrlKey || event.metaKey) || event.target.matches("input[type=text], textarea")) return;
    if (key !== "z" && key !== "y") return;
    event.preventDefault();
    (key === "y" || event.shiftKey ? draft.redo : draft.undo)();
  });
})();
