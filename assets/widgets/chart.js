/* Fits a figure from the server to the page: its colours, its type size and the camera that the user left. */
(() => {
  const BASE_REM = 14;

  function themed(figure) {
    const style = getComputedStyle(document.documentElement);
    const scale = parseFloat(style.fontSize) / BASE_REM;
    const colour = (value) => {
      if (Array.isArray(value)) return value.map(colour);
      const name = typeof value === "string" && /^var\((--[\w-]+)\)$/.exec(value)?.[1];
      return name ? style.getPropertyValue(name).trim() : value;
    };
    const walk = (node, key) => {
      if (/color(s|scale)?$/.test(key) && (typeof node === "string" || Array.isArray(node))) return colour(node);
      if (Array.isArray(node)) return node.some((item) => item?.constructor === Object) ? node.map((item) => walk(item, "")) : node;
      if (node?.constructor !== Object || node.bdata) return node;
      const copy = Object.fromEntries(Object.entries(node).map(([name, value]) => [name, walk(value, name)]));
      if (key.endsWith("font") && copy.size) copy.size *= scale;
      return copy;
    };
    return walk(figure, "");
  }

  function hasWebGL() {
    const context = document.createElement("canvas").getContext("webgl");
    context?.getExtension("WEBGL_lose_context")?.loseContext();
    return Boolean(context);
  }

  const chart = (lab.chart = {
    themed,
    shown: {}, // by id: each figure as the server sent it, for the report
    webgl: hasWebGL(),
    plot: (id) => document.querySelector(`#${id} .js-plotly-plot`),

    /* A 3D figure may bring a `flat` one, which stands in for it where there is no WebGL. */
    drawable: ({ flat, ...figure }, width) => lab.relief.drawn(themed(flat && !chart.webgl ? flat : figure), width),

    /* uirevision alone now and then loses a wheel zoom. Until the user takes it, the camera shows the whole box. */
    keepCamera(id, { scene }) {
      if (!scene) return;
      const plot = chart.plot(id);
      const taken = plot?.dataset.handled && plot._fullLayout?.scene?._scene;
      Object.assign(scene, taken ? { camera: taken.getCamera(), aspectratio: taken.glplot.getAspectratio() } : chart.fitted(lab.byId(id), scene));
    },

    fitted: (box, scene) => lab.projection.fitted(scene, box?.clientWidth || 500, box?.clientHeight || 450, lab.rem()),

    /* Once the size has settled, and not for a box that is merely hidden and shown again. */
    whenResized(box, action) {
      let [size, timer] = [null, 0];
      new ResizeObserver(() => {
        const now = `${box.clientWidth} ${box.clientHeight}`;
        if (size !== null && box.clientWidth && now !== size) timer = (clearTimeout(timer), setTimeout(action, 150));
        if (size === null || box.clientWidth) size = now;
      }).observe(box);
    },

    prepare(id, figure) {
      if (!figure) return window.dash_clientside.no_update;
      chart.shown[id] = figure;
      const drawable = chart.drawable(figure);
      chart.keepCamera(id, drawable.layout);
      lab.emit("figure", { id, figure: drawable });
      return drawable;
    },
  });
  /* Plotly keeps a press from moving the focus, so Space would go on into the box that was last typed in. */
  document.addEventListener("pointerdown", ({ target }) => target.closest(".js-plotly-plot") && document.activeElement?.blur(), true);
  document.documentElement.classList.toggle("no-webgl", !chart.webgl);
})();
