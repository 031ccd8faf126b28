/* The views of the units: small multiples that fit the page, and two sliders that need no server. */
(() => {
  const GAP = { across: 3.6, down: 6.4 }; // rem, for the ticks and titles between two panels
  const NARROWEST = 15;
  let demandRange = null;

  const typedDemand = () => Number(lab.draft.state.draft.demand.replace(",", "."));

  const units = (lab.units = {
    fit(id, figure) {
      if (!figure) return window.dash_clientside.no_update;
      const rem = lab.rem();
      const width = document.querySelector(".stage").clientWidth / rem - 2.2;
      const count = figure.layout.annotations.length;
      const most = Math.max(1, Math.min(count, Math.floor(width / NARROWEST)));
      const rows = Math.ceil(count / most);
      const columns = Math.ceil(count / rows);
      const panel = { wide: (width - 4.6 - (columns - 1) * GAP.across) / columns, high: rows === 1 ? 15 : 8.6 };
      const plotHeight = rows * panel.high + (rows - 1) * GAP.down;
      lab.byId(id).closest(".chart").style.height = `${plotHeight + (columns === 1 ? 10 : 8)}rem`;

      const layout = { ...figure.layout, margin: { l: 4.2 * rem, r: 0.4 * rem, t: 2.9 * rem, b: 3.1 * rem } };
      const share = (gap, size) => gap / (gap + size);
      layout.grid = { ...layout.grid, rows, columns, xgap: share(GAP.across, panel.wide), ygap: share(GAP.down, panel.high) };
      for (let index = 1; index < count; index++) {
        const axis = `yaxis${index + 1}`;
        layout[axis] = { ...layout[axis], title: index % columns ? { text: "" } : layout.yaxis.title };
      }
      return { ...figure, layout };
    },

    atStop(trials, stop) {
      if (!trials) return [null, null, null];
      const moved = ({ stops, ...trace }) => (stops ? { ...trace, x: stops.x[stop], y: stops.y[stop] } : trace);
      return [...trials.figures.map((figure) => ({ ...figure, data: figure.data.map(moved) })), trials.sentences[stop]];
    },

    /* The slider follows the table as typed, which is ahead of the case that the server has checked. */
    showDemand(range = demandRange) {
      demandRange = range;
      if (!range) return;
      const value = Math.min(Math.max(typedDemand(), range.min), range.max);
      lab.set("curves-demand", Number.isFinite(value) ? { ...range, value } : range);
    },

    /* Only the user's own move edits the case, never the slider's following it. */
    dragDemand(value) {
      if (!lab.byId("curves-demand")?.contains(document.activeElement) || !demandRange) return;
      if (value === Math.min(Math.max(typedDemand(), demandRange.min), demandRange.max)) return;
      const text = String(Number(value.toPrecision(12)));
      lab.draft.edit((table) => (table.demand = text), { typing: "curves-demand" });
    },
  });
})();
