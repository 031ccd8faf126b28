/* Draws a terrain: as a shaded map with contours, and as a solid with contours for Plotly's 3D scene. */
(() => {
  const MAP_PIXELS = [520, 420];
  const SMALL_MAP = 0.65; // of those, for a narrow plot
  const CLICK_GRID = [120, 100];
  const VERTICES = 4000;
  const CONTOURS = 10; // about
  const STEEPNESS = 0.11; // the hills' height on the map, as a share of its side, for the shading
  const CUT_COLOUR = [229, 41, 74];
  const CUT_PIXELS = 2.8; // to each side
  const MOST_KEPT = 24; // drawings, so that a replay that changes slices paints each once

  /** @typedef {number[]} Vertex x, y and cost. */

  /** A round distance between contours. @param {number[]} range */
  function contourStep([low, high]) {
    const rough = Math.max(high - low, 1e-9) / CONTOURS;
    const power = 10 ** Math.floor(Math.log10(rough));
    return power * ([1, 2, 5].find((round) => rough <= 1.5 * round * power) ?? 10);
  }

  /** 256 colours, as red, green, blue and opacity. @param {[number, string][]} scale */
  function paletteOf(scale) {
    const pen = penFor(256, 1);
    const gradient = pen.createLinearGradient(0, 0, 256, 0);
    for (const [stop, colour] of scale) gradient.addColorStop(stop, colour);
    pen.fillStyle = gradient;
    pen.fillRect(0, 0, 256, 1);
    return pen.getImageData(0, 0, 256, 1).data;
  }

  /** @param {number} width @param {number} height */
  function penFor(width, height) {
    const canvas = Object.assign(document.createElement("canvas"), { width, height });
    return /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d", { willReadFrequently: true }));
  }

  /** The centres of a grid's cells, along x and along y. @param {number[][]} extent @param {number[]} counts */
  const centres = ([least, most], counts) =>
    counts.map((count, axis) =>
      Array.from({ length: count }, (_, index) => least[axis] + ((most[axis] - least[axis]) * (index + 0.5)) / count),
    );

  /** Row by row from the top; NaN where not feasible. @param {Cells} terrain @param {number[]} xs @param {number[]} ys */
  function costGrid({ curves, third, spec }, xs, ys) {
    const slack = Math.abs(xs[1] - xs[0]) + Math.abs(ys[1] - ys[0]); // the map's mask draws the clean edge
    const [ofX, ofY] = [xs, ys].map((outputs, unit) =>
      outputs.map((output) => (curves[unit].allows(output, slack) ? curves[unit].at(output) : Number.NaN)),
    );
    const costs = new Float64Array(xs.length * ys.length);
    for (let row = 0, index = 0; row < ys.length; row++) {
      for (let column = 0; column < xs.length; column++) {
        const output = third(xs[column], ys[row]);
        const last = curves[2].allows(output, slack) ? curves[2].at(output) : Number.NaN;
        costs[index++] = spec.heldCost + ofX[column] + ofY[row] + last;
      }
    }
    return costs;
  }

  /** 1 on the edge of what the lines allow, fading to 0. @type {(terrain: Cells, ...pixel: number[]) => number} */
  function nearnessOfCut({ overload }, x, y, width, height) {
    const here = overload(x, y);
    const pixels = Math.abs(here) / Math.hypot(overload(x + width, y) - here, overload(x, y + height) - here);
    return Math.min(1, Math.max(0, CUT_PIXELS - pixels)) || 0;
  }

  /** A dark line would not show in a pit. @type {(channel: number, shade: number, line: number) => number} */
  const onContour = (channel, shade, line) => (shade < 64 ? channel + 45 * line : channel * (1 - 0.42 * line));

  /** The map, lit from the upper left. @param {Cells} terrain @param {number} width @param {number} height */
  function paint(terrain, width, height) {
    const { extent, range, colours, cap, cuts } = terrain.spec;
    const [xs, ys] = centres(extent, [width, height]);
    const costs = costGrid(terrain, xs, ys.reverse());
    const [palette, step, span] = [paletteOf(colours), contourStep(range), range[1] - range[0] || 1];
    const pen = penFor(width, height);
    const image = pen.createImageData(width, height);
    const pixels = image.data;
    for (let index = 0; index < costs.length; index++) {
      const cost = costs[index];
      if (Number.isNaN(cost)) continue;
      const [column, row] = [index % width, Math.floor(index / width)];
      const east = (column + 1 < width && costs[index + 1] - cost) || cost - costs[index - 1] || 0;
      const south = costs[index + width] - cost || cost - costs[index - width] || 0;
      const facing = (STEEPNESS * (east * width + south * height)) / span;
      const shade = Math.round(255 * Math.min(1, Math.max(0, (cost - range[0]) / span)));
      const toContour = Math.abs(cost - step * Math.round(cost / step)) / (Math.sqrt(east * east + south * south) || 1);
      const line = Math.max(0, 1 - toContour / 1.25);
      const light = 0.97 + (0.2 * facing) / Math.sqrt(1 + facing * facing);
      const forbidden = (cap || cuts) && terrain.excess(xs[column], ys[row]) > 0;
      const onCut = cuts ? nearnessOfCut(terrain, xs[column], ys[row], xs[1] - xs[0], ys[0] - ys[1]) : 0;
      for (let channel = 0; channel < 3; channel++) {
        const lit = palette[4 * shade + (forbidden ? 1 : channel)] * light;
        const value = onContour(lit, shade, line);
        const ground = forbidden ? 70 + 0.5 * value + ((column + row) % 14 < 3 ? 55 : 0) : value;
        pixels[4 * index + channel] = ground + onCut * (CUT_COLOUR[channel] - ground);
      }
      pixels[4 * index + 3] = 255;
    }
    pen.putImageData(image, 0, 0);
    return pen.canvas;
  }

  /** Each smooth cell as a grid of its own, so that every cusp is an edge. @param {Cells} terrain @returns {Vertex[][][]} */
  function cellGrids({ spec, curves, third }) {
    const numbers = lab.terrain.unpacked(spec.outlines);
    const [cells, knots] = spec.outlines.shape.split(",").map(Number);
    const [[left, bottom], [right, top]] = spec.extent;
    const side = Math.sqrt(VERTICES);
    return Array.from({ length: cells }, (_, cell) => {
      /** @type {number[][]} Rows of x, least y and greatest y. */
      const outline = Array.from({ length: knots }, (_, knot) => [
        ...numbers.subarray(3 * (cell * knots + knot), 3 * (cell * knots + knot + 1)),
      ]);
      const columns = outline.flatMap((knot, index) => {
        if (!index) return [knot];
        const parts = Math.ceil((side * (knot[0] - outline[index - 1][0])) / (right - left) - 1e-3);
        return Array.from({ length: parts }, (_, part) => between(outline[index - 1], knot, (part + 1) / parts));
      });
      const widest = Math.max(...outline.map(([, low, high]) => high - low));
      const rows = Math.max(2, Math.ceil((side * widest) / (top - bottom)));
      // A change of fuel is a cliff, so the cell is priced on its own side of it.
      const [x, low, high] = outline.reduce((sum, knot, index) => between(sum, knot, 1 / (index + 1)));
      const middle = [x, (low + high) / 2, third(x, (low + high) / 2)];
      const own = middle.map((output, unit) => curves[unit].intervalOf(output));
      return columns.map(([x, low, high]) =>
        Array.from({ length: rows + 1 }, (_, row) => {
          const y = low + ((high - low) * row) / rows;
          const cost =
            curves[0].within(own[0], x) + curves[1].within(own[1], y) + curves[2].within(own[2], third(x, y));
          return [x, y, spec.heldCost + cost];
        }),
      );
    });
  }

  /** @param {number[]} from @param {number[]} to @param {number} share */
  const between = (from, to, share) => from.map((value, index) => value + share * (to[index] - value));

  /** @param {Vertex[][]} grid @returns {Vertex[][]} */
  const trianglesOf = (grid) =>
    grid.slice(1).flatMap((column, i) =>
      column.slice(1).flatMap((corner, j) => [
        [grid[i][j], column[j], corner],
        [grid[i][j], corner, grid[i][j + 1]],
      ]),
    );

  /** A triangle cut where a value changes sign. @param {Vertex[]} corners @param {number[]} values */
  function cutAtZero(corners, values) {
    /** @type {{ below: Vertex[], above: Vertex[], edge: Vertex[] }} */
    const parts = { below: [], above: [], edge: [] };
    corners.forEach((corner, index) => {
      const [value, next] = [values[index], values[(index + 1) % 3]];
      (value > 0 ? parts.above : parts.below).push(corner);
      if (value > 0 === next > 0) return;
      const crossing = between(corner, corners[(index + 1) % 3], value / (value - next));
      for (const part of Object.values(parts)) part.push(crossing);
    });
    return parts;
  }

  /** As Plotly takes a mesh. @param {Vertex[][]} polygons Convex ones. */
  function meshOf(polygons) {
    /** @type {Map<Vertex, number>} */
    const numbers = new Map();
    /** @type {number[][]} */
    const [i, j, k] = [[], [], []];
    for (const polygon of polygons) {
      const corners = polygon.map((vertex) => numbers.get(vertex) ?? numbers.set(vertex, numbers.size).size - 1);
      for (let corner = 2; corner < corners.length; corner++) {
        i.push(corners[0]);
        j.push(corners[corner - 1]);
        k.push(corners[corner]);
      }
    }
    const vertices = [...numbers.keys()];
    const [x, y, z] = [0, 1, 2].map((axis) => vertices.map((vertex) => vertex[axis]));
    return { x, y, z, i, j, k };
  }

  /** The scale with a thin band at each contour, which costs Plotly far less than lines would. @param {Cells} spec */
  function contouredScale({ colours, range }) {
    const [palette, step, width] = [paletteOf(colours), contourStep(range), (range[1] - range[0] || 1) / 255];
    return Array.from({ length: 256 }, (_, shade) => {
      const cost = range[0] + shade * width;
      const line = Number(Math.abs(cost - step * Math.round(cost / step)) <= width / 2);
      const channels = [0, 1, 2].map((channel) => Math.round(onContour(palette[4 * shade + channel], shade, line)));
      return [shade / 255, `rgb(${channels})`];
    });
  }

  /** From the rim down to the floor, where the ground beyond is missing or lower. @param {Cells} terrain @param {Vertex[][]} grid @param {number} floor */
  function wallsOf(terrain, grid, floor) {
    const { extent, range } = terrain.spec;
    const [across, along] = [0, 1].map((axis) => 1e-4 * (extent[1][axis] - extent[0][axis]));
    /** @type {[Vertex[], number, number][]} Each side of the cell, and a step out of it. */
    const sides = [
      [grid[0], -across, 0],
      [grid[grid.length - 1], across, 0],
      [grid.map((column) => column[0]), 0, -along],
      [grid.map((column) => column[column.length - 1]), 0, along],
    ];
    return sides.flatMap(([rim, dx, dy]) =>
      rim.slice(1).flatMap((to, index) => {
        const from = rim[index];
        const [x, y, cost] = between(from, to, 0.5);
        const beyond = terrain.at(x + dx, y + dy);
        if (beyond.feasible && beyond.cost > cost - 0.01 * (range[1] - range[0])) return [];
        return [[from, to, [to[0], to[1], floor], [from[0], from[1], floor]]];
      }),
    );
  }

  /** Where the lines' limits cut the surface, and a pane that stands on that. @param {Cells} terrain @param {Vertex[][]} triangles */
  function cutOf({ overload, spec: { range } }, triangles) {
    const lift = 0.008 * (range[1] - range[0]);
    /** @param {Vertex} vertex */
    const excess = ([x, y]) => overload(x, y);
    const edges = triangles.map((corners) => cutAtZero(corners, corners.map(excess)).edge).filter((edge) => edge[1]);
    const [x, y, z] = [0, 1, 2].map((axis) =>
      edges.flatMap((edge) => [...edge.map((end) => end[axis] + (axis === 2 ? lift : 0)), null]),
    );
    const pane = meshOf(edges.map(([from, to]) => [from, to, [to[0], to[1], range[1]], [from[0], from[1], range[1]]]));
    return { cut: { x, y, z }, pane };
  }

  /** The coordinates of each part of the 3D picture, by its trace's `part`. @param {Cells} terrain @param {number} floor */
  function solid(terrain, floor) {
    const grids = cellGrids(terrain);
    const triangles = grids.flatMap(trianglesOf);
    /** @param {Vertex} vertex */
    const excess = ([x, y]) => terrain.excess(x, y);
    const cut =
      (terrain.spec.cap || terrain.spec.cuts) && triangles.map((corners) => cutAtZero(corners, corners.map(excess)));
    /** @param {Vertex[][]} polygons */
    const coloured = (polygons) => {
      const mesh = meshOf(polygons);
      return { ...mesh, intensity: mesh.z };
    };
    return {
      surface: {
        ...coloured(cut ? cut.map((/** @type {Cells} */ parts) => parts.below) : triangles),
        colorscale: contouredScale(terrain.spec),
      },
      forbidden: coloured(cut ? cut.map((/** @type {Cells} */ parts) => parts.above) : []),
      ...(terrain.spec.cuts && cutOf(terrain, triangles)),
      walls: meshOf(grids.flatMap((grid) => wallsOf(terrain, grid, floor))),
    };
  }

  /** The painted map, and an unseen grid of costs from which Plotly reports clicks. @param {Cells} terrain @param {number} share Of the full size. */
  function flat(terrain, share) {
    const [[left, bottom], [right, top]] = terrain.spec.extent;
    const [x, y] = centres(terrain.spec.extent, CLICK_GRID);
    const source = paint(terrain, Math.round(share * MAP_PIXELS[0]), Math.round(share * MAP_PIXELS[1])).toDataURL();
    const place = { xref: "x", yref: "y", x: left, y: top, sizex: right - left, sizey: top - bottom };
    /** @type {number[][] | undefined} Worked out once, and only if a trace asks for it. */
    let z;
    return {
      get ground() {
        z ??= y.map((row) => x.map((column) => terrain.at(column, row).cost));
        return { x, y, z };
      },
      image: { ...place, source, sizing: "stretch", layer: "below" },
    };
  }

  /** None near the floor, where it would run into the next axis's. @param {number[]} range */
  function costTicks([floor, ceiling]) {
    const step = contourStep([2.4 * floor, 2.4 * ceiling]);
    const first = Math.ceil((floor + 0.2 * (ceiling - floor)) / step);
    return Array.from({ length: Math.floor(ceiling / step) - first + 1 }, (_, index) => (first + index) * step);
  }

  /** @type {Map<string, Cells>} */
  const kept = new Map();

  /** Fills in the traces that name a `part` of the terrain in `layout.meta`. @param {Cells} figure @param {number} width Its plot's, if known. */
  function drawn(figure, width = Infinity) {
    const { meta, scene, images = [] } = figure.layout ?? {};
    if (!meta?.terrain) return figure;
    const floor = scene?.zaxis.range[0];
    const share = width * devicePixelRatio < SMALL_MAP * MAP_PIXELS[0] ? SMALL_MAP : 1;
    const key = `${meta.terrain.key} ${floor} ${share}`;
    const parts =
      kept.get(key) ?? (scene ? solid(lab.terrain(meta.terrain), floor) : flat(lab.terrain(meta.terrain), share));
    kept.set(key, parts);
    if (kept.size > MOST_KEPT) kept.delete([...kept.keys()][0]);
    /** @type {Cells} */
    const named = parts;
    const data = figure.data.map((/** @type {Cells} */ trace) => ({ ...trace, ...named[trace.part] }));
    const added = scene
      ? { scene: { ...scene, zaxis: { ...scene.zaxis, tickvals: costTicks(scene.zaxis.range) } } }
      : { images: [named.image, ...images] };
    return { ...figure, data, layout: { ...figure.layout, ...added } };
  }

  lab.relief = { paint, drawn, solid, contourStep };
})();
