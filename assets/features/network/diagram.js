/* Draws the one-line diagram as SVG, anew for each answer and each move of the camera.
   Symbols and text keep their size, so more of them find room as the camera comes closer. */
(() => {
  const SVG = "http://www.w3.org/2000/svg";
  // The spacing of the buses, in px at the usual type size, from which there is room for each of these.
  const CARDS = 125;
  const BREAKERS = 80;
  const SYMBOLS = 38;
  const HEAVY = 0.8; // of a limit
  const [UP, DOWN] = [-Math.PI / 2, Math.PI / 2];
  const ALONG = [0.5, 0.4, 0.6, 0.32, 0.68];
  const AROUND = [0, 4, 1, 3, 5, 7, 2, 6].map((eighths) => (eighths * Math.PI) / 4);
  const STYLED = ["fill", "stroke", "stroke-width", "stroke-dasharray", "stroke-linecap", "stroke-linejoin", "opacity"];
  const TYPESET = ["font-family", "font-weight", "text-anchor", "dominant-baseline", "paint-order"];

  /** @param {Element} parent @param {string} tag @param {Cells} attributes @param {string} [text] */
  function add(parent, tag, attributes = {}, text = undefined) {
    const element = document.createElementNS(SVG, tag);
    for (const name in attributes) element.setAttribute(name, attributes[name]);
    if (text !== undefined) element.textContent = text;
    parent.append(element);
    return element;
  }

  /** @param {Point} point @param {number} way @param {number} reach @returns {Point} */
  const towards = ([x, y], way, reach) => [x + reach * Math.cos(way), y + reach * Math.sin(way)];
  /** @param {Point} point @param {number} way */
  const placed = ([x, y], way = 0) => `translate(${x.toFixed(1)} ${y.toFixed(1)}) rotate(${(way * 180) / Math.PI})`;
  /** @param {Point} size @param {number} rx */
  const centred = ([width, height], rx) => ({ x: -width / 2, y: -height / 2, width, height, rx });
  /** From the centre of a rectangle to its edge. @param {Point} size @param {number} way */
  const toEdge = ([w, h], way) => Math.min(w / 2 / Math.abs(Math.cos(way)), h / 2 / Math.abs(Math.sin(way)));
  /** @param {string} text @param {number} size @returns {Point} */
  const extent = (text, size) => [0.59 * size * text.length + 3, 1.2 * size];
  /** @param {string} name */
  const short = (name) => (name.length > 14 ? `${name.slice(0, 13)}…` : name);

  /** What the parts of one drawing share. It is measured in px at the usual type size. @param {SVGElement} svg @param {NetworkPicture} picture */
  function sheetFor(svg, { scene, period, picked, points, spacing, size, scale }) {
    const shape = lab.networkGeometry;
    const [halos, wires, stubs, marks, buses, labels] = Array.from({ length: 6 }, () => add(svg, "g"));
    const hasCards = spacing >= CARDS;
    const radius = Math.min(15, Math.max(2.2, 0.2 * spacing + Math.min(2.5, spacing / 8)));
    /** @type {string[]} */
    const prices = scene.buses.map((_, bus) => (period ? shape.priceText(period.ranges[bus]) : ""));
    /** @param {number} bus @returns {Point} */
    function sizeOf(bus) {
      if (!hasCards) return [2 * radius, 2 * radius];
      const priceSize = prices[bus].length > 8 ? 12.5 : 16;
      return [Math.max(46, extent(short(scene.buses[bus].name), 12)[0], extent(prices[bus], priceSize)[0]) + 16, 44];
    }
    /** @type {number[][]} The directions in which something leaves each bus. */
    const taken = points.map(() => []);
    const layers = { halos, wires, stubs, marks, buses, labels };
    const sizes = points.map((_, bus) => sizeOf(bus));
    const room = shape.room(...size);
    return {
      scene,
      period,
      picked,
      points,
      spacing,
      size,
      scale,
      shape,
      hasCards,
      radius,
      prices,
      sizes,
      taken,
      room,
      ...layers,
    };
  }
  /** @typedef {ReturnType<typeof sheetFor>} Sheet */

  /** @param {Sheet} sheet @param {Point} a @param {Point} b */
  const inSight = ({ size }, a, b) =>
    [0, 1].every((axis) => Math.max(a[axis], b[axis]) > -40 && Math.min(a[axis], b[axis]) < size[axis] + 40);

  /** @param {Sheet} sheet */
  function drawWires(sheet) {
    const { scene, period, points, spacing, shape } = sheet;
    const greatest = Math.max(1e-9, ...(period?.flows.map(Math.abs) ?? []));
    const widest = Math.min(8, 1.6 + spacing / 16);
    const lanes = shape.lanes(scene.lines);
    return scene.lines.flatMap((line, row) => {
      const [start, end] = [points[line.from], points[line.to]];
      if (!inSight(sheet, start, end)) return [];
      const arc = shape.arc(start, end, lanes[row] * Math.min(46, 3 + spacing / 4));
      sheet.taken[line.from].push(arc.heading(0));
      sheet.taken[line.to].push(arc.heading(1) + Math.PI);
      const flow = period && !line.out ? period.flows[row] : null;
      const loading = flow === null || line.limit === null ? 0 : Math.min(1, Math.abs(flow) / line.limit || 0);
      const full = period?.full.filter((limit) => limit.line === row) ?? [];
      const urgent = full.some(({ outage }) => outage === null) ? "full" : full.length ? "full-after" : "";
      const state = line.out
        ? "out"
        : scene.blamed?.includes(row)
          ? "blamed"
          : urgent || (loading >= HEAVY ? "heavy" : "");
      const width = widest * (0.22 + 0.78 * Math.sqrt(Math.abs(flow ?? 0) / greatest)) + (urgent ? 0.8 : 0);
      const isPicked = sheet.picked?.kind === "line" && sheet.picked.row === row;
      const marked = isPicked ? "picked" : urgent || state === "blamed" ? "alarm" : "";
      if (marked) add(sheet.halos, "path", { class: `halo ${marked}`, d: arc.path, "stroke-width": width + 9 });
      const group = add(sheet.wires, "g", { class: `wire ${state}`, "data-line": row });
      const dashes =
        state === "out" || state === "full-after" ? { "stroke-dasharray": `${4 + width} ${3 + width / 2}` } : {};
      add(group, "path", { d: arc.path, "stroke-width": width.toFixed(1), ...dashes });
      if (spacing > 12) add(group, "path", { class: "reach", d: arc.path, "stroke-width": Math.min(20, spacing / 3) });
      add(group, "title", {}, `${line.name}: ${flowText(line, flow)}${line.out ? "" : " MW"}`);
      const rank = (isPicked ? 4 : 0) + (state && state !== "heavy" ? 2 : 0) + loading;
      return [{ line, row, arc, flow, loading, state, width, isPicked, rank, group }];
    });
  }
  /** @typedef {ReturnType<typeof drawWires>[number]} Wire */

  /** @param {NetworkLine} line @param {number | null} flow */
  function flowText({ out, limit }, flow) {
    const { megawatts } = lab.networkGeometry;
    if (out) return "out";
    if (flow === null) return limit === null ? "no limit" : `≤ ${megawatts(limit)}`;
    return megawatts(Math.abs(flow)) + (limit === null ? "" : ` / ${megawatts(limit)}`);
  }

  /** The label that is dragged. Its bar is the loading. @param {Sheet} sheet @param {Wire} wire */
  function drawTag(sheet, { line, row, arc, flow, loading, state, isPicked, rank }) {
    const isGripped = !line.out && (sheet.hasCards || isPicked);
    const [text, type] = [flowText(line, flow), sheet.hasCards ? 13 : 10.5];
    /** @type {Point} */
    const size = [extent(text, type)[0] * 0.92 + (isGripped ? 28 : 9), type + (sheet.hasCards ? 13 : 8)];
    if (rank < 2 && !sheet.hasCards && arc.length < size[0] + 2 * sheet.radius + 34) return;
    const [middle, across] = [arc.at(0.5), arc.heading(0.5) + DOWN];
    const reach = toEdge(size, across) + sheet.radius + 4;
    const beside =
      rank < 2 && !sheet.hasCards
        ? []
        : [1, 1.6, 2.4, 3.4].flatMap((far) => AROUND.map((turn) => towards(middle, across + turn, far * reach)));
    const centres = [...ALONG.map(arc.at), ...beside];
    const found = sheet.room.claim(centres, size);
    if (found < 0 && !isPicked && !(sheet.hasCards && inSight(sheet, middle, middle))) return;
    const centre = centres[Math.max(0, found)];
    if (found >= ALONG.length) add(sheet.marks, "path", { class: "leader", d: `M${middle}L${centre}` });
    const tag = add(sheet.labels, "g", { class: `tag ${state}`, "data-line": row, transform: placed(centre) });
    if (!line.out) tag.setAttribute("data-drag", "");
    add(tag, "rect", { class: isPicked ? "plate picked" : "plate", ...centred(size, 5) });
    const hasBar = flow !== null && line.limit !== null;
    add(tag, "text", { y: hasBar ? -1.5 : 0, "font-size": type }, text);
    const [x, y, width] = [5 - size[0] / 2, size[1] / 2 - (sheet.hasCards ? 5.5 : 4), size[0] - 10];
    const bar = { x, y, height: sheet.hasCards ? 2.5 : 2, rx: 1 };
    if (hasBar) add(tag, "rect", { class: "track", width, ...bar });
    if (hasBar) add(tag, "rect", { class: "bar", width: width * loading, ...bar });
    if (isGripped) add(tag, "path", { class: "grip", d: `M${x + 4} -4.5l-3 3.5l3 3.5M${-x - 4} -4.5l3 3.5l-3 3.5` });
    add(tag, "title", {}, line.out ? line.name : `${line.name}: drag sideways to change its limit`);
  }

  /** @param {Sheet} sheet @param {Wire} wire */
  function drawBreaker(sheet, { line, row, arc, state, isPicked }) {
    if (sheet.spacing < BREAKERS && !isPicked && !line.out) return;
    const side = sheet.hasCards ? 11 : 8;
    const fromEnds = [0, 1].map((end) => toEdge(sheet.sizes[end ? line.to : line.from], arc.heading(end)) + 1.4 * side);
    const places = [0, 12].flatMap((more) => [
      (fromEnds[0] + more) / arc.length,
      1 - (fromEnds[1] + more) / arc.length,
    ]);
    const t = places[sheet.room.claim(places.map(arc.at), [side, side])];
    if (!(t > 0 && t < 1)) return;
    const transform = placed(arc.at(t), arc.heading(t));
    const breaker = add(sheet.marks, "g", {
      class: `breaker ${state}`,
      "data-line": row,
      "data-breaker": "",
      transform,
    });
    add(breaker, "rect", { class: "reach", ...centred([side + 12, side + 12], 0) });
    add(breaker, "rect", centred([side, side], 1.5));
    add(breaker, "title", {}, line.out ? `Put ${line.name} back` : `Take ${line.name} out`);
  }

  /** @param {Sheet} sheet @param {Wire} wire */
  function drawArrow(sheet, { arc, flow, width, group }) {
    const half = 1.8 + 0.85 * width;
    if (!flow || Math.abs(flow) < 1e-5 || arc.length < 2 * (sheet.radius + half) + 4) return;
    const places = [0.5, 0.72, 0.28, 0.64, 0.36, 0.79, 0.21].map((t) => (flow > 0 ? t : 1 - t));
    const t = places[Math.max(0, sheet.room.claim(places.map(arc.at), [1.6 * half, 1.6 * half]))];
    const transform = placed(arc.at(t), arc.heading(t) + (flow > 0 ? 0 : Math.PI));
    add(group, "path", {
      class: "arrow",
      d: `M${1.2 * half} 0L${-half} ${half}L${-0.5 * half} 0L${-half} ${-half}Z`,
      transform,
    });
  }

  /** A range of prices has the colours of both its ends. @param {Sheet} sheet @param {number} bus */
  function paintOf({ period, scale, buses }, bus) {
    const ends = period?.ranges[bus].filter((end) => end !== null) ?? [];
    if (!scale || !ends.length) return { fill: null, isDark: false };
    const [first, last] = [scale.colour(ends[0]), scale.colour(ends.at(-1))];
    if (first === last) return { fill: first, isDark: scale.isDark(ends[0]) };
    const gradient = add(buses, "linearGradient", { id: `network-range-${bus}` });
    add(gradient, "stop", { offset: 0, "stop-color": first });
    add(gradient, "stop", { offset: 1, "stop-color": last });
    return { fill: `url(#${gradient.id})`, isDark: false };
  }

  /** @param {Sheet} sheet @param {number} bus */
  const holdsName = ({ hasCards, radius, scene }, bus) =>
    hasCards || (radius >= 7.5 && extent(scene.buses[bus].name, 0.95 * radius)[0] <= 2 * radius + 3);

  /** @param {Sheet} sheet @param {number} bus */
  function drawBus(sheet, bus) {
    const { scene, period, hasCards, radius, shape } = sheet;
    const [{ name, units }, size, price] = [scene.buses[bus], sheet.sizes[bus], sheet.prices[bus]];
    const { fill, isDark } = paintOf(sheet, bus);
    const tone = fill ? (isDark ? "on-dark" : "on-light") : "unpriced";
    const group = add(sheet.buses, "g", {
      class: `bus ${tone}`,
      "data-bus": bus,
      transform: placed(sheet.points[bus]),
    });
    /** @param {number} more */
    const outline = (more) => centred([size[0] + 2 * more, size[1] + 2 * more], (hasCards ? 9 : radius) + more);
    if (sheet.picked?.kind === "bus" && sheet.picked.row === bus)
      add(group, "rect", { class: "chosen", ...outline(4.5) });
    else if (units.length && sheet.spacing < SYMBOLS)
      add(group, "rect", { class: "ring", ...outline(radius / 4 + 0.6) });
    add(group, "rect", {
      class: "body",
      ...outline(0),
      ...(fill && { fill }),
      "stroke-width": Math.min(1.2, radius / 6),
    });
    if (hasCards) add(group, "text", { y: price ? -10 : 0, "font-size": 12 }, short(name));
    else if (holdsName(sheet, bus)) add(group, "text", { "font-size": Math.min(12.5, 0.95 * radius + 0.5) }, name);
    if (hasCards) add(group, "text", { class: "price", y: 8, "font-size": price.length > 8 ? 12.5 : 16 }, price);
    const balance =
      period &&
      `generation ${shape.megawatts(period.generation[bus])} MW, load ${shape.megawatts(period.load[bus])} MW`;
    add(
      group,
      "title",
      {},
      [`Bus ${name}`, price && `${price} ${scene.currency}/MWh`, balance].filter(Boolean).join("\n"),
    );
    sheet.room.take(sheet.points[bus], size);
  }

  /** A generator's circle and a load's arrow. @param {Sheet} sheet @param {number} bus @returns {(() => void)[]} What writes their numbers. */
  function drawStubs(sheet, bus) {
    const { scene, period, hasCards, shape } = sheet;
    const [generation, load] = [period?.generation[bus] ?? 0, period?.load[bus] ?? 0];
    const kinds = [
      {
        kind: "generator",
        value: generation,
        liked: UP,
        isThere: scene.buses[bus].units.length > 0 || generation !== 0,
      },
      { kind: "load", value: load, liked: DOWN, isThere: Math.abs(load) > 1e-5 },
    ];
    const [half, gap] = hasCards ? [11, 9] : [0.42 * sheet.radius, 0.25 * sheet.radius];
    return kinds
      .filter(({ isThere }) => isThere)
      .map(({ kind, value, liked }) => {
        const way = shape.freeDirection(sheet.taken[bus], liked);
        sheet.taken[bus].push(way);
        const centre = towards(sheet.points[bus], way, toEdge(sheet.sizes[bus], hasCards ? way : 0) + gap + half);
        const group = add(sheet.stubs, "g", { class: kind, "data-bus": bus });
        add(group, "path", { class: "stem", d: `M${sheet.points[bus]}L${centre}` });
        drawSymbol(group, kind, centre, way, half);
        sheet.room.take(centre, [1.7 * half, 1.7 * half]);
        const amount = shape.megawatts(value);
        const label = { class: `amount ${kind}`, "data-bus": bus, "font-size": hasCards ? 12.5 : 10 };
        const ways = [way, way + 1.2, way - 1.2, UP, DOWN];
        const { units } = scene.buses[bus];
        const named =
          kind === "generator" && units.length && units.length <= 2
            ? [`${units.map(short).join(", ")}: ${amount}${hasCards ? " MW" : ""}`]
            : [];
        const texts = [...named, ...(hasCards ? [`${amount} MW`] : []), amount];
        return () => period && texts.some((text) => writeBeside(sheet, centre, half, ways, text, label));
      });
  }

  /** @param {Element} group @param {string} kind @param {Point} centre @param {number} way @param {number} half */
  function drawSymbol(group, kind, centre, way, half) {
    const [s, transform] = [0.58 * half, placed(centre, kind === "load" ? way : 0)];
    if (kind === "load") return add(group, "path", { class: "head", d: `M${1.3 * s} 0L${-s} ${s}V${-s}Z`, transform });
    add(group, "circle", { r: half, transform });
    return add(group, "path", { class: "wave", d: `M${-s} 0Q${-s / 2} ${-1.2 * s} 0 0T${s} 0`, transform });
  }

  /** If there is room in one of these directions. @param {Sheet} sheet @param {Point} point @param {number} reach @param {number[]} ways @param {string} text @param {Cells} attributes */
  function writeBeside(sheet, point, reach, ways, text, attributes) {
    const [width, height] = extent(text, attributes["font-size"]);
    /** @type {Point[]} */
    const centres = ways.map((way) => {
      const beyond = 1 / Math.max(Math.abs(Math.cos(way)), Math.abs(Math.sin(way)));
      const [x, y] = towards(point, way, beyond * (reach + 0.5));
      return [x + (Math.cos(way) * beyond * width) / 2, y + (Math.sin(way) * beyond * height) / 2];
    });
    const centre = centres[sheet.room.claim(centres, [width, height])];
    if (centre) add(sheet.labels, "text", { x: centre[0].toFixed(1), y: centre[1].toFixed(1), ...attributes }, text);
    return Boolean(centre);
  }

  /** @param {Sheet} sheet @param {number} bus @param {boolean} isNotable */
  function labelBus(sheet, bus, isNotable) {
    const name = holdsName(sheet, bus) ? "" : short(sheet.scene.buses[bus].name);
    const price = isNotable || (sheet.spacing >= SYMBOLS && !sheet.scale?.isFlat) ? sheet.prices[bus] : "";
    const text = [name, price].filter(Boolean).join(": ");
    if (sheet.hasCards || !text || (!isNotable && sheet.spacing < 14)) return;
    const free = sheet.shape.freeDirection(sheet.taken[bus], UP);
    const label = { class: price ? "note price" : "note", "data-bus": bus, "font-size": price ? 11 : 9 };
    /** @param {number} way */
    const isOnWire = (way) => Number(sheet.taken[bus].some((other) => Math.cos(way - other) > 0.85));
    const ways = [0, 1, -1, 2, -2, 3, -3, 4]
      .map((turn) => free + (turn * Math.PI) / 4)
      .sort((a, b) => isOnWire(a) - isOnWire(b));
    writeBeside(sheet, sheet.points[bus], sheet.radius, price ? ways : ways.slice(0, 3), text, label);
  }

  /** The picked bus, the cheapest and the dearest. @param {Sheet} sheet @param {number[]} buses */
  function notable({ period, picked, scale }, buses) {
    /** @param {number} bus */
    const price = (bus) => period?.ranges[bus][1] ?? period?.ranges[bus][0] ?? 0;
    const order = scale && !scale.isFlat ? [...buses].sort((a, b) => price(a) - price(b)) : [];
    const chosen = buses.filter((bus) => picked?.kind === "bus" && picked.row === bus);
    return new Set([...chosen, ...order.slice(0, 1), ...order.slice(-1)]);
  }

  /** @param {SVGElement} svg @param {Sheet} sheet @param {Wire[]} wires @param {number} height */
  function drawLegend(svg, { scene, scale, size, shape, spacing }, wires, height) {
    const legend = add(svg, "g", { class: "legend", transform: `translate(0 ${size[1]})`, "font-size": 11 });
    add(legend, "rect", { class: "paper", width: size[0], height });
    add(legend, "path", { class: "rule", d: `M0 0H${size[0]}` });
    const [left, width] = [12, 150];
    if (scale) add(legend, "text", { x: left, y: 13 }, `Price, ${scene.currency}/MWh`);
    if (scale?.isFlat) {
      add(legend, "circle", { class: "swatch", cx: left + 5, cy: 30, r: 5, fill: scale.colour(scale.low) });
      add(legend, "text", { class: "end", x: left + 15, y: 30 }, `${shape.fixed(scale.low, 2)} everywhere`);
    } else if (scale) {
      const ramp = add(legend, "linearGradient", { id: "network-prices" });
      for (const [at, colour] of scale.stops.entries())
        add(ramp, "stop", { offset: at / (scale.stops.length - 1), "stop-color": colour });
      add(legend, "rect", { x: left, y: 22, width, height: 7, rx: 3.5, fill: "url(#network-prices)" });
      add(
        legend,
        "text",
        { class: "end", x: left, y: 39 },
        `${scale.hasLower ? "≤ " : ""}${shape.fixed(scale.low, 2)}`,
      );
      add(
        legend,
        "text",
        { class: "end last", x: left + width, y: 39 },
        `${scale.hasHigher ? "≥ " : ""}${shape.fixed(scale.high, 2)}`,
      );
    }
    const states = { heavy: "over 80%", full: "full", "full-after": "full under N-1", blamed: "at fault", out: "out" };
    const keys = [
      ["tag", "flow / limit, MW"],
      [spacing < SYMBOLS ? "ring" : "generator", "generation"],
      ...(spacing < SYMBOLS || !scale ? [] : [["load", "load"]]),
      ...Object.entries(states).filter(([state]) => wires.some((wire) => wire.state === state)),
    ];
    let [x, y] = [left + width + 20, 14];
    for (const [kind, text] of keys) {
      const length = 0.52 * 11 * text.length + 34;
      if (x + length - 12 > size[0]) [x, y] = [left + width + 20, y + 17];
      const key = add(legend, "g", { class: kind in states ? `wire ${kind}` : kind });
      if (kind === "tag") add(key, "rect", { class: "plate", x, y: y - 5, width: 16, height: 10, rx: 3 });
      else if (kind === "ring") for (const r of [3.5, 6]) add(key, "circle", { cx: x + 8, cy: y, r });
      else if (kind in states)
        add(key, "path", {
          d: `M${x} ${y}h16`,
          "stroke-width": 3,
          "stroke-dasharray": /out|after/.test(kind) ? "6 4" : "none",
        });
      else drawSymbol(key, kind, [x + 8, y], DOWN, kind === "load" ? 8 : 6);
      add(legend, "text", { x: x + 21, y }, text);
      x += length;
    }
  }

  lab.networkDiagram = {
    /** @param {number} width */
    legendHeight: (width) => (width < 470 ? 76 : 50),

    /** The margin that the outer buses need. @param {number} spacing */
    margin: (spacing) => (spacing >= CARDS ? [84, 78] : spacing >= SYMBOLS ? [40, 38] : [20, 20]),

    /** @param {SVGElement} svg @param {NetworkPicture} picture */
    draw(svg, picture) {
      const legendHeight = lab.networkDiagram.legendHeight(picture.size[0]);
      svg.replaceChildren();
      svg.setAttribute("viewBox", `0 0 ${picture.size[0]} ${picture.size[1] + legendHeight}`);
      add(svg, "rect", { class: "paper", width: "100%", height: "100%" });
      const sheet = sheetFor(svg, picture);
      sheet.room.take([picture.size[0] - 70, 14], [140, 28]); // the buttons
      const wires = drawWires(sheet).sort((a, b) => b.rank - a.rank);
      for (const { group } of wires.filter(({ rank }) => rank >= 2)) sheet.wires.append(group);
      const buses = [...picture.points.keys()].filter((bus) =>
        inSight(sheet, picture.points[bus], picture.points[bus]),
      );
      for (const bus of buses) drawBus(sheet, bus);
      const amounts = sheet.spacing < SYMBOLS ? [] : buses.flatMap((bus) => drawStubs(sheet, bus));

      // What matters most has the first pick of the room.
      const first = wires.filter(({ rank }) => rank >= 2 || sheet.hasCards);
      const [rest, notables] = [wires.slice(first.length), notable(sheet, buses)];
      for (const wire of first) drawTag(sheet, wire);
      for (const wire of wires) drawBreaker(sheet, wire);
      for (const bus of notables) labelBus(sheet, bus, true);
      for (const bus of buses) if (!notables.has(bus)) labelBus(sheet, bus, false);
      for (const write of amounts) write();
      for (const wire of sheet.spacing < SYMBOLS ? [] : rest) drawTag(sheet, wire);
      for (const wire of wires) drawArrow(sheet, wire);
      drawLegend(svg, sheet, wires, legendHeight);
    },

    /** With the page's styles written in. @param {SVGElement} svg */
    asFile(svg) {
      const copy = /** @type {SVGElement} */ (svg.cloneNode(true));
      const copies = copy.querySelectorAll("*");
      for (const [at, element] of svg.querySelectorAll("*").entries()) {
        const style = getComputedStyle(element);
        for (const name of element.tagName === "text" ? [...STYLED, ...TYPESET] : STYLED)
          copies[at].setAttribute(name, style.getPropertyValue(name).replaceAll('"', ""));
      }
      for (const reach of copy.querySelectorAll(".reach")) reach.remove();
      return new XMLSerializer().serializeToString(copy);
    },
  };
})();
