/* Draws a search's path and pins over a plot instead of in it. No hill can hide them, and neither a frame of the
   replay nor a new start redraws the ground. */
(() => {
  const SVG = "http://www.w3.org/2000/svg";
  const [DARK, WHITE] = ["#16212e", "#ffffff"]; // on the ground, which is the same in both themes
  const ARROWS_APART = 8; // rem
  const GROUND_SAMPLES = 12; // to a side
  const LONGEST_WAIT = 600; // animation frames, for Plotly to draw the ground
  const CORNERS = [0, 1, 2, 3].map((corner) => [1, 2, 3].map((axis) => Number(axis === corner)));
  /** Where a label may stand, in rem from its pin. */
  const PLACES = [-2.3, -3.6, -4.9, -6.2, -7.5, -9, -11, 2.3, 3.6, 4.9].flatMap((down) =>
    [0, -1.3, 1.3, -2.6, 2.6, -5.2, 5.2].map((across) => [across, down]),
  );

  /** @typedef {{ left: number, top: number, width: number, height: number }} Box */
  /** @typedef {{ ground: string, lines: Cells[], whole: Cells[], pins: Cells[], frame: number, labelled: boolean }} Content */

  /** @param {string} tag @param {Cells} attributes @param {...(Node | string)} children */
  function make(tag, attributes, ...children) {
    const element = document.createElementNS(SVG, tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.append(...children);
    return element;
  }

  /** @param {string} name */
  const themeColour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

  /** @param {Cells} line @returns {(number[] | null)[]} */
  const pointsOf = ({ x, y, z }) =>
    x.map((/** @type {number | null} */ value, /** @type {number} */ i) =>
      value === null ? null : [value, y[i], z?.[i]],
    );

  /** A line's unbroken runs of pixels, split where it goes behind a hill. @param {Cells} line @param {Cells} view */
  function runsOf(line, view) {
    /** @type {{ hidden: boolean, pixels: number[][] }[]} */
    const runs = [];
    /** @type {number[] | null} */
    let last = null;
    for (const point of pointsOf(line)) {
      const pixel = point && view.toPixels(point);
      if (!pixel || !view.holds(pixel)) {
        last = null;
        continue;
      }
      const hidden = !line.hop && view.isHidden(point);
      if (!last || runs[runs.length - 1].hidden !== hidden) runs.push({ hidden, pixels: last ? [last] : [] });
      runs[runs.length - 1].pixels.push(pixel);
      last = pixel;
    }
    return runs;
  }

  /** @param {number[][]} pixels @param {number} rem */
  function arrowheads(pixels, rem) {
    const heads = [];
    for (let i = 3, due = 2.2 * rem; i < pixels.length - 3; i++) {
      const [[x, y], before] = [pixels[i], pixels[i - 3]];
      due -= Math.hypot(x - pixels[i - 1][0], y - pixels[i - 1][1]);
      if (due > 0) continue;
      due = ARROWS_APART * rem;
      const angle = Math.atan2(y - before[1], x - before[0]);
      const corner = (/** @type {number} */ turn) => [
        x + 0.5 * rem * Math.cos(angle + turn),
        y + 0.5 * rem * Math.sin(angle + turn),
      ];
      heads.push(`M${[0, 2.3, -2.3].map(corner).join("L")}Z`);
    }
    return heads.join("");
  }

  /** @param {Cells} line @param {Cells} view @param {number} rem */
  function drawLine(line, view, rem) {
    const runs = runsOf(line, view);
    const [seen, behind] = [false, true].map((hidden) => runs.filter((run) => run.hidden === hidden));
    const shape = (/** @type {typeof runs} */ some) => some.map(({ pixels }) => `M${pixels.join("L")}`).join("");
    const colour = line.kind === "descent" ? WHITE : themeColour(line.kind);
    const width = (line.width * rem) / 14;
    /** @param {string} d @param {number} thickness @param {string} dashes */
    const cased = (d, thickness, dashes) => [
      make("path", { d, stroke: DARK, "stroke-width": thickness + 2, "stroke-dasharray": dashes, opacity: 0.75 }),
      make("path", { d, stroke: colour, "stroke-width": thickness, "stroke-dasharray": dashes }),
    ];
    const heads = line.kind === "probe" ? "" : seen.map(({ pixels }) => arrowheads(pixels, rem)).join("");
    return make(
      "g",
      { "data-name": line.name, fill: "none", "stroke-linejoin": "round", "stroke-linecap": "round" },
      ...cased(shape(behind), 0.55 * width, `${0.25 * rem} ${0.35 * rem}`),
      ...cased(shape(seen), width, line.hop ? `0 ${2 * width + 2.5}` : "none"),
      make("path", { d: heads, fill: colour, stroke: DARK, "stroke-width": 1 }),
    );
  }

  /** @param {string} words @param {number} x @param {number} y @param {Cells} style */
  const text = (words, x, y, style) => make("text", { x, y, dy: "0.35em", "text-anchor": "middle", ...style }, words);

  /** @param {Cells} pin @param {number[]} pixel @param {number} rem */
  function drawHead({ kind, number }, [x, y], rem) {
    const disc = { cx: x, cy: y, fill: WHITE, stroke: DARK, "stroke-width": 1.5 };
    if (kind === "optimum") {
      const d = `M${x},${y - 1.1 * rem}l${1.1 * rem},${1.1 * rem}l${-1.1 * rem},${1.1 * rem}l${-1.1 * rem},${-1.1 * rem}Z`;
      return [make("path", { d, fill: "#1fc98e", stroke: DARK, "stroke-width": 1.5 })];
    }
    if (kind === "start")
      return [make("circle", { ...disc, r: 0.3 * rem, fill: DARK, stroke: WHITE, "stroke-width": 2 })];
    if (!number) return [make("circle", { ...disc, r: 0.35 * rem })];
    const style = { fill: DARK, "font-size": (number < 10 ? 0.82 : 0.7) * rem, "font-weight": 700 };
    return [make("circle", { ...disc, r: 0.62 * rem }), text(String(number), x, y, style)];
  }

  /** @param {Box} a @param {Box} b */
  const overlap = (a, b) =>
    Math.max(0, Math.min(a.left + a.width, b.left + b.width) - Math.max(a.left, b.left)) *
    Math.max(0, Math.min(a.top + a.height, b.top + b.height) - Math.max(a.top, b.top));

  /** @param {number} x @param {number} y @param {number} width @param {number} height @returns {Box} */
  const around = (x, y, width, height) => ({ left: x - width / 2, top: y - height / 2, width, height });

  /**
   * For each label in turn, the nearest place within the frame that covers no other label, no pin and little path.
   * @param {{ pixel: number[], label: string[] }[]} pins @param {number[][]} path @param {Box} frame @param {number} rem
   * @returns {(Box | null)[]}
   */
  function placeLabels(pins, path, frame, rem) {
    const taken = pins.map(({ pixel: [x, y] }) => around(x, y, 1.7 * rem, 1.7 * rem));
    return pins.map(({ pixel: [x, y], label }) => {
      if (!label.length) return null;
      const [width, height] = [
        (0.56 * Math.max(...label.map((line) => line.length)) + 0.7) * rem,
        (1.1 * label.length + 0.25) * rem,
      ];
      const options = PLACES.map(([across, down]) => {
        const box = around(x + across * rem, y + down * rem, width + 4, height + 4);
        const clash = taken.reduce(
          (sum, other) => sum + overlap(box, other),
          box.width * box.height - overlap(box, frame),
        );
        const [middleX, middleY] = [x + across * rem, y + down * rem];
        const covered = path.filter(
          (p) => Math.abs(p[0] - middleX) < width / 2 + 3 && Math.abs(p[1] - middleY) < height / 2 + 3,
        );
        return {
          across,
          down,
          penalty: clash + 3 * covered.length + 1.5 * Math.abs(across) + Math.abs(down) + (down > 0 ? 2 : 0),
        };
      });
      const { across, down } = options.reduce((best, option) => (option.penalty < best.penalty ? option : best));
      taken.push(around(x + across * rem, y + down * rem, width, height));
      return taken[taken.length - 1];
    });
  }

  /** @param {Cells} pin @param {Box} box @param {number} rem */
  function drawLabel({ kind, label, pixel }, { left, top, width, height }, rem) {
    const [paper, ink] = [themeColour("paper"), themeColour(kind === "optimum" ? "good" : "ink")];
    const d = `M${pixel}L${left + width / 2},${top + height / 2}`;
    const style = { fill: ink, "font-size": 0.857 * rem, "font-weight": kind === "optimum" ? 650 : 500 };
    return {
      stem: [
        make("path", { d, stroke: paper, "stroke-width": 3.5, opacity: 0.8 }),
        make("path", { d, class: "stem", stroke: ink, "stroke-width": 1.4 }),
      ],
      tag: [
        make("rect", { x: left, y: top, width, height, rx: 0.3 * rem, fill: paper, stroke: ink }),
        ...label.map((/** @type {string} */ line, /** @type {number} */ row) =>
          text(line, left + width / 2, top + (0.68 + 1.1 * row) * rem, style),
        ),
      ],
    };
  }

  /** A scatter of points on the ground and on the scales before it, which labels should leave in sight. @param {Cells} view */
  function backdropPixels({ terrain, toPixels, floor }) {
    if (floor === undefined) return [];
    const [[left, bottom], [right, top]] = terrain.spec.extent;
    /** @param {number} across @param {number} up */
    const place = (across, up) => [left + across * (right - left), bottom + up * (top - bottom)];
    const shares = Array.from({ length: GROUND_SAMPLES }, (_, index) => (index + 0.5) / GROUND_SAMPLES);
    const ground = shares
      .flatMap((across) => shares.map((up) => terrain.at(...place(across, up))))
      .filter(({ feasible }) => feasible)
      .map(({ outputs: [x, y], cost }) => toPixels([x, y, cost]));
    const scales = [0.1, 0.15, 0.2].flatMap((gap) =>
      shares.flatMap((along) =>
        [place, (/** @type {number} */ up, /** @type {number} */ across) => place(across, up)].map((on) => {
          const [one, other] = [-gap, 1 + gap].map((side) => toPixels([...on(along, side), floor]));
          return one[1] > other[1] ? one : other; // the nearer side has the scale
        }),
      ),
    );
    return [...ground, ...scales];
  }

  /** @param {Content} content @param {Cells} view */
  function picture({ lines, whole, pins, frame: now, labelled }, view) {
    const rem = lab.rem();
    /** @type {any[]} */
    const placed = pins
      .map((pin) => ({ ...pin, pixel: view.toPixels(pin.point) }))
      .filter((pin) => view.holds(pin.pixel));
    // Against the whole path, so that the labels stay put while it plays.
    const path = whole.flatMap((line) =>
      line.kind === "probe" ? [] : pointsOf(line).filter(Boolean).map(view.toPixels),
    );
    const boxes = labelled ? placeLabels(placed, [...path, ...backdropPixels(view)], view.frame, rem) : [];
    const labels = placed.flatMap((pin, i) => (boxes[i] && pin.frame <= now ? [drawLabel(pin, boxes[i], rem)] : []));
    const cursor = lines
      .filter((line) => line.kind === "now")
      .flatMap(pointsOf)
      .filter(Boolean)
      .map(view.toPixels);
    return [
      ...lines.filter((line) => line.kind !== "now").map((line) => drawLine(line, view, labelled ? rem : 0.8 * rem)),
      ...labels.flatMap(({ stem }) => stem),
      ...placed.flatMap((pin) => (pin.frame <= now ? drawHead(pin, pin.pixel, labelled ? rem : 0.9 * rem) : [])),
      ...labels.flatMap(({ tag }) => tag),
      ...cursor
        .filter(view.holds)
        .map((/** @type {any} */ [cx, cy]) =>
          make("circle", { cx, cy, r: 0.5 * rem, fill: "#ffd43b", stroke: DARK, "stroke-width": 2 }),
        ),
    ];
  }

  /** Plotly's own picture would lack the overlay. @param {any} plot @param {Element} layer @param {string} name */
  async function download(plot, layer, name) {
    const [width, height] = [plot.clientWidth, plot.clientHeight];
    const canvas = Object.assign(document.createElement("canvas"), { width: 2 * width, height: 2 * height });
    const ground = await Plotly.toImage(plot, { format: "png", width, height, scale: 2 });
    for (const src of [
      ground,
      `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(layer))}`,
    ]) {
      const image = Object.assign(new Image(), { src });
      await image.decode();
      canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
    }
    Object.assign(document.createElement("a"), { href: canvas.toDataURL(), download: `${name}.png` }).click();
  }

  /** @param {string} id A chart's. @returns {(content: Content | null) => void} */
  function overlayOn(id) {
    const layer = make("svg", { class: "path-overlay", "font-family": "Inter, system-ui, sans-serif" });
    /** @type {WeakSet<object>} */
    const followed = new WeakSet();
    /** @type {Content | null} */
    let content = null;
    let [waited, retry, drawnFrom] = [0, 0, ""];

    /** Plotly tells of no change of camera while it is under way. @param {any} plot */
    function follow(plot) {
      if (!followed.has(plot._ev)) plot.on("plotly_afterplot", render);
      followed.add(plot._ev);
      const scene = plot._fullLayout.scene?._scene.glplot;
      if (!scene || followed.has(scene)) return;
      followed.add(scene);
      const { onrender } = scene;
      scene.onrender = () => {
        onrender();
        render();
      };
    }

    function render() {
      cancelAnimationFrame(retry);
      const plot = lab.chart.plot(id);
      const view = content && plot?.layout?.meta?.ground === content.ground && lab.projection(plot);
      if (!content || !view) {
        layer.remove();
        if (content && waited++ < LONGEST_WAIT) retry = requestAnimationFrame(render);
        return;
      }
      follow(plot);
      // Plotly holds the lines without drawing them, so that its data is still the whole figure.
      plot.data = [...plot.data.filter((/** @type {Cells} */ trace) => !trace.overlaid), ...content.lines];
      const { width, height } = plot._fullLayout;
      for (const [name, value] of Object.entries({ width, height })) layer.setAttribute(name, value);
      // Plotly draws a still scene several times.
      const seenFrom = `${width} ${height} ${CORNERS.map(view.toPixels)}`;
      if (seenFrom !== drawnFrom) layer.replaceChildren(...picture(content, view));
      drawnFrom = seenFrom;
      if (layer.parentNode !== plot) plot.append(layer);
      plot.dispatchEvent(new Event("path-drawn", { bubbles: true }));
    }

    const saveInstead = (/** @type {Event} */ event) => {
      const button = /** @type {Element} */ (event.target).closest?.(`#${id} .modebar-btn[data-title^="Download"]`);
      if (!button || !layer.isConnected) return;
      event.stopPropagation();
      download(lab.chart.plot(id), layer, id);
    };
    document.addEventListener("click", saveInstead, true);

    return (given) => {
      [content, waited, drawnFrom] = [given, 0, ""];
      render();
    };
  }

  lab.pathOverlay = Object.assign(overlayOn, { placeLabels });
})();
