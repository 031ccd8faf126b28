/* Makes a link of the view in sight, and starts the run that a link asks for.
   A view that shows more than its case and controls has an entry in `lab.sharing`, with any of:
   `content(request)`, to add to its link; `open(link)`, to take that back in; `isReady()`, to hold back its run. */
(() => {
  const STALE = "The results in this view belong to an earlier table, so neither the link nor the report has them.";
  const STOPPED = "You stopped this run early. The reader's will go on to its end, so its numbers will differ.";
  let toRun; // the view whose run a link has asked for

  function note(text) {
    Object.assign(lab.byId("share-note"), { textContent: text ?? "", hidden: !text });
  }

  function showLink(fragment) {
    lab.set("share-link", { value: fragment ? location.href.split("#")[0] + fragment : "" });
    Object.assign(lab.byId("copy-link"), { textContent: "Copy", disabled: !fragment });
  }

  lab.share = { note, showLink };

  Object.assign(lab.actions, {
    share() {
      if (!lab.draft.state) return;
      lab.grids.finishEditing();
      const { draft, settings } = lab.draft.state;
      const { view } = lab.page;
      const stale = lab.freshness.isStale();
      const last = stale ? null : lab.get(`${view}-last-run`, "data");
      const request = { draft, settings, view, controls: { ...lab.controls.of(view), ...last?.controls }, run: last?.asked, stopped: last?.stopped };
      showLink("");
      note(stale && !lab.freshness.isWorking() ? STALE : last?.stopped ? STOPPED : null);
      lab.set("share-problems", { children: null });
      if (lab.byId("report-job").dataset.state === "failed") lab.byId("report-job").dataset.state = "idle";
      lab.set("share-request", { data: { ...request, ...lab.sharing[view]?.content(request), schedule: lab.report.schedule(), lesson: lab.lesson.place(), at: Date.now() } });
      lab.dialog.open("share-dialog");
    },
    "copy-link"(button) {
      lab.byId("share-link").select();
      // The newer clipboard interface is missing on plain http, which is how a class reaches its server.
      button.textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
    },
  });

  // The page's banner lies behind the dialog.
  lab.on("failed", ({ output }) => {
    if (/share-fragment|report-page/.test(output)) note("The server did not answer. Close this and try again.");
  });

  /* On a small case a first run takes a moment, which is better than an empty box. */
  const ranOnce = new Set();
  function wantFirstRun() {
    const { view } = lab.page;
    if (!lab.byId(`${view}-run`)?.matches(".starts-itself") || ranOnce.has(view) || !lab.controls.isBuilt(view) || !lab.freshness.isChecked()) return;
    ranOnce.add(view);
    const { units, network, emission_cap } = lab.page.caseInSight() ?? {};
    if (units?.length <= 3 && !network && emission_cap === undefined && !lab.get(`${view}-run`, "n_clicks")) toRun = view;
  }

  function runIfReady() {
    wantFirstRun();
    if (toRun !== lab.page.view || !lab.controls.isBuilt(toRun) || !lab.freshness.isChecked()) return;
    if (lab.sharing[toRun]?.isReady?.() === false) return;
    const button = `${toRun}-run`;
    toRun = undefined;
    if (lab.byId(button)) lab.set(button, { n_clicks: (lab.get(button, "n_clicks") ?? 0) + 1 });
  }

  lab.on("opened", ({ view, link }) => {
    toRun = link?.run ? view : undefined;
    if (link && view === lab.page.view) lab.sharing[view]?.open(link);
    runIfReady();
  });
  for (const name of ["checked", "ready", "view"]) lab.on(name, runIfReady);
})();
