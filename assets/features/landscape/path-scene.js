/* Shows a search at one of its frames, from what `replay_of` in figures/search.py sends. The page and the report both
   play through this; they differ only in how they hand a figure to Plotly. */
(() => {
  const STRIDE = 0.012; // of the picture's side: a longer step is cut up, to lie on the ground
  const MOST_POINTS = 2500;
  const HOP_HEIGHT = 0.9; // of the hills, for a hop across the whole picture
  const PATH_FIRST_MS = 50; // for a new path to be painted, before the other charts take the thread
  const GROUNDS = ["landscape", "map"];
  const STYLES = [
    { name: "Failed probe", kind: "probe", of: ["probe"], width: 1.2 },
    { name: "Escape", kind: "escape", of: ["escape"], width: 3.2 },
    { name: "Descent", kind: "descent", of: ["descent", "polish"], width: 3.2 },
  ];

  /** @typedef {{ size: number[], place: (x: number, y: number, rise?: number) => number[] | null }} Ground */

  /** Where a point lies on a surface, a map or a curve. @param {Cells} figure @returns {Ground} */
  function groundOf({ data, layout }) {
    const spec = layout.meta.terrain;
    if (!spec) return curveGround(data[0]);
    const [terrain, { extent, range, isSlice }] = [lab.terrain(spec), spec];
    return {
      size: [0, 1].map((axis) => extent[1][axis] - extent[0][axis]),
      place(x, y, rise = 0) {
        const { cost, feasible } = terrain.at(x, y);
        // A shadow may fall beside the slice.
        return isSlice && !feasible ? null : [x, y, cost + rise * (range[1] - range[0])];
      },
    };
  }

  /** @param {Cells} curve @returns {Ground} */
  function curveGround(curve) {
    /** @type {number[][]} */
    const points = curve.x.flatMap((/** @type {number} */ x, /** @type {number} */ i) =>
      curve.y[i] === null ? [] : [[x, curve.y[i]]],
    );
    const costs = points.map(([, cost]) => cost);
    const span = Math.max(...costs) - Math.min(...costs);
    return {
      size: [0.4 * (points[points.length - 1][0] - points[0][0]), 1],
      place(x, _, rise = 0) {
        const next = points.findIndex((point, index) => index > 0 && (point[0] >= x || index === points.length - 1));
        const [[x0, y0], [x1, y1]] = [points[next - 1], points[next]];
        return [x, y0 + ((y1 - y0) * (x - x0)) / (x1 - x0) + 0.4 * rise * span];
      },
    };
  }

  /**
   * The path as traces that `lab.player.cut` can cut: draped over the ground, but with each hop as an arc above it.
   * @param {{ first: number, x: number[], y: number[], hops: number[] }} route @param {Cells[]} chapters @param {Ground} ground
   */
  function linesOf({ first, x, y, hops }, chapters, ground) {
    const lengths = x.map(
      (_, i) => i && Math.hypot((x[i] - x[i - 1]) / ground.size[0], (y[i] - y[i - 1]) / ground.size[1]),
    );
    const stride = Math.max(STRIDE, lengths.reduce((sum, length) => sum + length) / MOST_POINTS);
    const hopped = new Set(hops);
    const own = chapters.filter((chapter) => chapter.first >= first && chapter.last < first + x.length);

    /** @param {number} i The step that ends at this point. @param {boolean} hop */
    function stepTo(i, hop) {
      const parts = Math.min(100, Math.ceil(lengths[i] / stride) || 1);
      const [from, to] = [i - 1, i].map((end) => ground.place(x[end], y[end]));
      return Array.from({ length: parts + 1 }, (_, part) => {
        const share = part / parts;
        const place = [x, y].map((values) => values[i - 1] + share * (values[i] - values[i - 1]));
        const point = ground.place(place[0], place[1]);
        const at = first + i - 1 + share;
        if (!hop || !from || !to) return { point, at };
        const lifted = ground.place(x[i], y[i], HOP_HEIGHT * Math.sqrt(lengths[i]) * 4 * share * (1 - share)) ?? to;
        return { point: to.map((end, axis) => from[axis] + share * (end - from[axis]) + lifted[axis] - end), at };
      });
    }

    /** @param {(typeof STYLES)[number]} style @param {boolean} hop */
    function lineOf({ of, ...style }, hop) {
      /** @type {{ point: number[] | null, at: number }[]} */
      const rows = [];
      for (const chapter of own.filter(({ kind }) => of.includes(kind))) {
        for (let frame = chapter.first + 1; frame <= chapter.last; frame++) {
          if (hopped.has(frame) !== hop) continue;
          const joined = !hop && rows.at(-1)?.at === frame - 1;
          rows.push(
            ...(joined ? [] : [{ point: null, at: frame }]),
            ...stepTo(frame - first, hop).slice(Number(joined)),
          );
        }
      }
      const name = hop ? `${style.name}, by hops` : style.name;
      return {
        ...style,
        name,
        hop,
        ...columns(rows.map((row) => row.point)),
        replay: { at: rows.map((row) => row.at) },
      };
    }

    const track = [...Array(first).fill(null), ...x.map((_, i) => ground.place(x[i], y[i]))];
    const cursor = { name: "Now", kind: "now", x: [], y: [], replay: { track: columns(track) } };
    return [
      ...STYLES.flatMap((style) => [lineOf(style, false), lineOf(style, true)]).filter((line) => line.x.length),
      cursor,
    ];
  }

  /** @param {(number[] | null)[]} points */
  const columns = (points) => {
    const [x, y, z] = [0, 1, 2].map((axis) => points.map((point) => point?.[axis] ?? null));
    return { x, y, z };
  };

  /** @param {HTMLElement} stage @param {(id: string, figure: Cells) => void} put */
  function pathScene(stage, put) {
    const overlays = Object.fromEntries(GROUNDS.map((id) => [id, lab.pathOverlay(id)]));
    /** @type {Cells} */
    let replay;
    /** @type {Record<string, unknown>} By chart: the ground's key, or the figure and its frame. */
    let showing = {};
    /** @type {Map<object, Cells>} */
    let prepared = new Map();
    let figuresDue = 0;
    let isFresh = false;

    /** @param {object} source @param {() => Cells} prepare */
    const once = (source, prepare) =>
      prepared.get(source) ?? /** @type {Cells} */ (prepared.set(source, prepare()).get(source));
    const end = () => replay.chapters.at(-1)?.last ?? 0;
    /** @param {number} frame */
    const sceneAt = (frame) => replay.scenes.findLast((/** @type {Cells} */ scene) => scene.first <= frame);

    /** @param {string} id @param {Cells} scene @param {number} frame */
    function showGround(id, scene, frame) {
      const { flat, ...raised } = replay.grounds[scene.ground] ?? {};
      // Without WebGL the map takes the surface's place.
      const figure = id === "map" ? lab.chart.webgl && flat : !lab.chart.webgl && flat ? flat : raised;
      if (!figure?.data) return overlays[id](null);
      if (showing[id] !== scene.ground) {
        showing[id] = scene.ground;
        // The search finds a click's place by itself, so its map needs no unseen grid.
        const traces = figure.data.filter((/** @type {Cells} */ trace) => id !== "map" || trace.part !== "ground");
        const width = stage.querySelector(`.panel-${id}`)?.clientWidth || undefined;
        const { data, layout } = lab.chart.drawable({ ...figure, data: traces }, width);
        lab.chart.keepCamera(id, layout);
        put(id, { data, layout });
      }
      const { lines, pins } = once(scene, () => {
        const ground = groundOf(raised);
        const placed = scene.pins.map((/** @type {Cells} */ pin) => ({ ...pin, point: ground.place(pin.x, pin.y) }));
        return {
          lines: scene.route ? linesOf({ ...scene.route, hops: replay.hops }, replay.chapters, ground) : [],
          pins: placed.filter((/** @type {Cells} */ pin) => pin.point),
        };
      });
      const type = figure.layout.scene ? "scatter3d" : "scatter";
      const thin = replay.shape === "slice" ? 0.6 : 1;
      const whole = lines.map((/** @type {Cells} */ line) => ({
        ...line,
        width: thin * line.width,
        type,
        visible: false,
        overlaid: true,
      }));
      const { data } = lab.player.cut({ data: whole, layout: {} }, frame, end());
      overlays[id]({ ground: scene.ground, lines: data, whole, pins, frame, labelled: id === "landscape" });
    }

    /** @param {string} id @param {Cells} figure @param {number} frame */
    function showFigure(id, figure, frame) {
      const drawable = once(figure, () => lab.chart.drawable(figure));
      showing[id] = null;
      put(id, lab.player.cut(drawable, frame, end()));
    }

    /** @param {number} frame */
    function captionAt(frame) {
      const chapter = replay.chapters.find((/** @type {Cells} */ one) => frame <= one.last);
      if (!chapter || frame === end()) return replay.summary;
      return chapter.steps?.[frame - chapter.first] || chapter.captions[Number(frame === chapter.last)];
    }

    /** @param {string} id @param {string} words */
    function say(id, words) {
      if (lab.byId(id).textContent !== words) lab.byId(id).textContent = words;
    }

    const scene = {
      sceneAt,

      /** @param {Cells} given */
      load(given) {
        clearTimeout(figuresDue);
        [replay, prepared, isFresh] = [given, new Map(), true];
        const traces = Object.values(given.grounds).flatMap(({ data, flat }) => [...data, ...(flat?.data ?? [])]);
        Object.assign(stage.dataset, {
          minima: given.chapters.some((/** @type {Cells} */ chapter) => chapter.minimum),
          shape: given.shape,
          probes: given.probes,
          hops: given.hops.length > 0,
          hasPath: given.hasPath,
          steps: given.chapters.length > 0,
          capped: traces.some(({ name }) => name === "Over the cap"),
          overloads: traces.some(({ name }) => name === "Overloads a line" || name === "Line limit"),
          valves: traces.some(({ name, x }) => name === "Valve points" && x.length),
        });
      },

      /** After a change of theme, type or size, the next showing draws the ground again. */
      forget() {
        [showing, prepared] = [{}, new Map()];
      },

      /** @param {number} frame */
      show(frame) {
        const now = sceneAt(frame);
        const turnable = now.ground && lab.chart.webgl && replay.shape !== "curve";
        say("caption", captionAt(frame));
        say("surface-note", [now.note, turnable && "Drag to turn."].filter(Boolean).join(" "));
        for (const id of GROUNDS) showGround(id, now, frame);
        // Plotly is slower than the path, which should reach the screen without waiting for it.
        clearTimeout(figuresDue);
        const wait = isFresh && now.ground ? PATH_FIRST_MS : 0;
        isFresh = false;
        figuresDue = window.setTimeout(() => {
          for (const [id, figure] of Object.entries(replay.figures))
            showFigure(id, /** @type {Cells} */ (figure), frame);
          lab.byId("scene").dataset.frame = frame;
        }, wait);
      },
    };
    return scene;
  }

  lab.pathScene = Object.assign(pathScene, { linesOf });
})();
