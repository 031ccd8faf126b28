/* Opens the visit, moves between views, and hands the checked case to the view in sight. */
(() => {
  const delivered = {};
  const lastInGroup = {};
  let validCase;
  let dayCase; // for the day's views, while only the single hour's demand is missing

  const takeLink = () => {
    const link = /^#v\d+\./.test(location.hash) ? location.hash : null;
    // Once opened, the case is the visitor's own: a reload must keep their edits.
    if (link) history.replaceState(null, "", location.pathname + location.search);
    return link;
  };

  function deliverCase() {
    const given = page.caseInSight();
    const waiting = given === null && page.view !== page.setup.groups[0][0];
    lab.byId("case-invalid").hidden = !waiting;
    lab.byId(`view-${page.view}`).inert = waiting;
    if (!given || lab.same(given, delivered[page.view])) return;
    delivered[page.view] = given;
    lab.set(`${page.view}-case`, { data: given });
  }

  const page = (lab.page = {
    setup: null,
    view: null,

    start(setup) {
      page.setup = setup;
      page.view = setup.groups[0][0];
      return { stored: lab.draft.storage.recall(), link: takeLink(), lesson: lab.lesson.toResume() };
    },

    receive(incoming) {
      if (!incoming) return;
      if (incoming.variant_of && !(lab.freshness.isChecked() && lab.same(incoming.variant_of, page.caseInSight()))) {
        return page.say("Those results were of an earlier table, so nothing was loaded. Click again in the new ones.");
      }
      if (incoming.unreadable) lab.draft.storage.setAside();
      const foreign = incoming.first && !incoming.unreadable && lab.draft.storage.setAsideForeign(page.setup.version);
      page.say(incoming.message ?? (foreign && "Another tab stored a case that cannot be read. It has been set aside."));
      const last = incoming.then ?? incoming;
      if (last !== incoming) lab.lesson.before(incoming), lab.draft.load(incoming);
      lab.lesson.before(last);
      // The next view must not start work on the case that is being replaced.
      if (last.draft && !lab.same(last.draft, lab.draft.state?.draft)) validCase = dayCase = undefined;
      if (last.draft) lab.draft.load(last);
      const remembered = incoming.first && location.hash.slice(1);
      page.open(last.view || remembered || page.view, last.controls, Boolean(last.link || last.lesson?.borrows));
      lab.emit("opened", last);
    },

    open(key, controls = {}, fromLink = false) {
      const group = page.setup.groups.findIndex((keys) => keys.includes(key));
      if (group < 0) return page.open(page.view);
      if (key !== page.view) for (const box of [document.querySelector(".stage"), window]) box.scrollTo(0, 0);
      page.view = lastInGroup[group] = key;
      document.body.dataset.showing = key;
      const each = (selector, change) => document.querySelectorAll(selector).forEach(change);
      each(".view", (view) => (view.hidden = view.id !== `view-${key}`));
      each("[data-of-group]", (nav) => (nav.hidden = Number(nav.dataset.ofGroup) !== group));
      each("[data-group]", (tab) => (tab.ariaCurrent = Number(tab.dataset.group) === group));
      const tabKey = page.setup.tabOf[key] ?? key;
      each(".subviews [data-view]", (tab) => (tab.ariaCurrent = tab.dataset.view === tabKey));
      each("[data-of-tab]", (modes) => (modes.hidden = modes.dataset.ofTab !== tabKey));
      each("[data-mode]", (tab) => (tab.ariaCurrent = tab.dataset.mode === key));
      history.replaceState(null, "", key === page.setup.groups[0][0] ? location.pathname + location.search : `#${key}`);
      lab.controls.open(key, controls, fromLink);
      deliverCase();
      lab.emit("view", key);
    },

    /* After a lesson: the visitor's own case, in the view that they had left. */
    giveBack(view) {
      validCase = dayCase = undefined;
      lab.draft.giveBack();
      page.open(view);
      lab.emit("opened", {});
    },

    checked(checked) {
      validCase = checked.case;
      dayCase = checked.day_case;
      lab.set("case", { data: validCase });
      deliverCase();
      lab.emit("checked", checked);
    },

    caseInSight() {
      const ofDay = page.setup.groups.some((keys) => keys.includes("day") && keys.includes(page.view));
      return (ofDay && dayCase) || validCase;
    },

    /* The view gets the case again with the next check, even if it is the same. */
    redeliver: (key) => delete delivered[key],

    say(text) {
      lab.set("page-message", { children: text ? lab.element("Div", { children: text, className: "notice warn" }) : null });
    },
  });

  document.addEventListener("click", (event) => {
    const { group, mode, view = mode } = event.target.closest("[data-group], [data-view], [data-mode]")?.dataset ?? {};
    if (!lab.draft.state || !(group || view)) return;
    page.say(null);
    page.open(view ?? lastInGroup[group] ?? page.setup.groups[group][0]);
  });

  window.addEventListener("hashchange", () => {
    const link = takeLink();
    if (link) lab.set("visit", { data: { stored: lab.draft.storage.recall(), link, at: Date.now() } });
    else if (lab.draft.state && !lab.lesson.followHash()) page.open(location.hash.slice(1));
  });
})();
