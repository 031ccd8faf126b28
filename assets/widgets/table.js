/* Turns the server's table data into the properties of a read-only grid. */
lab.table = {
  fit: (id) => lab.byId(id) && dashAgGridFunctions.dropSpareColumns({ api: dash_ag_grid.getApi(id) }),

  show(data, visibleRows) {
    if (!data) return [[], [], {}, true];
    // In rem. A number that is cut short reads as another number.
    const roomForNumbers = (index, digits) => {
      if (digits === null) return 0;
      const length = (cell) => (typeof cell === "number" ? cell.toFixed(digits).length : 0);
      return 0.75 + 0.56 * data.rows.reduce((longest, cells) => Math.max(longest, length(cells[index])), 0);
    };
    // In rem. The header holds two lines, and cuts off a third.
    const roomForHeading = (label) => {
      const lines = [...`${label} `.matchAll(/ /g)].map(({ index }) => Math.max(index, label.length - index - 1));
      return 1 + 0.49 * Math.min(...lines);
    };
    const breaksAtSlash = CSS.supports("-moz-appearance", "none");
    const columns = data.columns.map(({ label, digits, width, gauge, spare, never_zero }, index) => ({
      field: String(index),
      headerName: breaksAtSlash ? label.replaceAll("/", "/\u2060") : label, // a word joiner keeps “$/h” whole
      flex: width,
      context: { spare },
      minWidth: Math.round((gauge ? 3.6 * width : Math.max(5.2 * width, roomForNumbers(index, digits), roomForHeading(label))) * lab.rem()),
      ...(gauge && { cellClass: "gauge", cellStyle: { function: "tableGauge(params)" } }),
      ...(digits === null
        ? { tooltipField: String(index) }
        : { type: "rightAligned", valueFormatter: { function: `tableNumber(params, ${Number(digits)}, ${Boolean(never_zero)})` } }),
    }));
    const flagged = new Set(data.flagged);
    const rows = data.rows.map((cells, index) => ({ ...cells, id: String(index), flagged: flagged.has(index) }));
    const count = Math.max(1, Math.min(rows.length, visibleRows));
    const height = `calc(var(--ag-header-height) + ${count} * var(--ag-row-height) + 4px + var(--scrollbar-room, 0px))`;
    return [columns, rows, { height }, false];
  },
};

document.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target.matches(".clickable .ag-cell")) event.target.click();
});
