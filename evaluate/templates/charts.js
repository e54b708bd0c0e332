// The three drawings of the report. Each empties its SVG element and fills it again.

function add(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

function scale(low, high, from, to) {
  return (value) => from + ((value - low) / (high - low)) * (to - from);
}

function ticks(low, high, leastStep = 0, most = 8) {
  const rough = Math.max((high - low) / most, leastStep);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const values = [];
  for (let k = Math.ceil(low / step); k * step <= high; k++) values.push(+(k * step).toFixed(8));
  return values;
}

function paddedRange(values, leastPadding) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const padding = Math.max((high - low) * 0.06, leastPadding);
  return [low - padding, high + padding];
}

function labelAxis(svg, values, x, y) {
  for (const value of values) add(svg, "text", { x: x(value), y, "text-anchor": "middle" }, value);
}

function magnified([low, high], centre) {
  const reach = (high - low) / 12;
  return centre === undefined ? [low, high] : [centre - reach, centre + reach];
}

// Shows all of `designs`, or the surroundings of `centre`. Returns the places of those drawn.
function drawFront(svg, designs, centre, choose) {
  svg.replaceChildren();
  const udofs = magnified(paddedRange(designs.map((d) => d.udof), 2), centre?.udof);
  const leakages = magnified(paddedRange(designs.map((d) => d.leakage), 0.0005), centre?.leakage);
  const [x, y] = [scale(...udofs, 64, 625), scale(...leakages, 480, 8)];
  for (const value of ticks(...udofs, 1)) {
    add(svg, "path", { class: "grid", d: `M${x(value)} 8V480` });
  }
  labelAxis(svg, ticks(...udofs, 1), x, 496);
  for (const value of ticks(...leakages)) {
    add(svg, "path", { class: "grid", d: `M64 ${y(value)}H625` });
    add(svg, "text", { x: 58, y: y(value) + 4, "text-anchor": "end" }, value);
  }
  add(svg, "text", { x: 345, y: 515, "text-anchor": "middle" }, "uDOF");
  add(svg, "text", { transform: "translate(11 265) rotate(-90)" }, "leakage");

  const places = new Map(
    designs
      .map((design) => [design, [x(design.udof), y(design.leakage)]])
      .filter(([, [left, top]]) => left >= 64 && left <= 625 && top >= 8 && top <= 480),
  );
  const corners = designs.filter((d) => d.onFront).map((d) => [x(d.udof), y(d.leakage)]);
  const steps = corners.map(([left, top], k) => (k ? `H${left}V${top}` : `M${left} ${top}`));
  const clipped = add(svg, "svg", { x: 64, y: 8, width: 561, height: 472, viewBox: "64 8 561 472" });
  add(clipped, "path", { class: "steps", d: steps.join("") });
  const storedFirst = [...places].sort(([a], [b]) => (b.kind === "stored") - (a.kind === "stored"));
  for (const [design, [left, top]] of storedFirst) {
    const point = add(svg, design.kind === "stored" ? "circle" : "rect", {
      ...(design.kind === "stored" ? { r: 4 } : { x: -4.5, y: -4.5, width: 9, height: 9 }),
      transform: `translate(${left} ${top}) rotate(${design.kind === "family" ? 45 : 0})`,
      class: `point ${design.kind}`,
      opacity: design.kind === "stored" && !design.onFront ? 0.4 : 1,
      tabindex: 0,
      role: "button",
    });
    add(point, "title", {}, `${design.name}: uDOF ${design.udof}, ${design.leakage.toFixed(5)}`);
    choose(point, design);
  }
  nameFamilies(svg, places);
  return places;
}

// Each name takes the first free spot near its point. With none free, the tooltip still has it.
function nameFamilies(svg, places) {
  const taken = [...places.values()].map(([x, y]) => ({ x: x - 5, y: y - 5, width: 10, height: 10 }));
  const overlap = (a, b) =>
    a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
  for (const [design, [left, top]] of places) {
    if (design.kind === "stored") continue;
    const label = add(svg, "text", { class: "name" }, design.name);
    const [width, height] = [label.getComputedTextLength(), 11];
    const spot = [0, -11, 11, -22, 22]
      .flatMap((down) => [11, -11 - width].map((right) => [left + right, top + down - 5.5]))
      .map(([x, y]) => ({ x, y, width, height }))
      .find((box) => box.x > 60 && box.x + width < 640 && !taken.some((o) => overlap(box, o)));
    if (spot) {
      label.setAttribute("transform", `translate(${spot.x} ${spot.y + 9})`);
      const end = spot.x > left ? spot.x - 1 : spot.x + width + 1;
      const leader = add(svg, "path", { class: "leader", d: `M${left} ${top}L${end} ${spot.y + 5.5}` });
      svg.prepend(leader);
      taken.push(spot);
    } else {
      label.remove();
    }
  }
}

function drawGeometry(svg, design, colourOf) {
  svg.replaceChildren();
  const [toScale, inOrder] = [scale(0, design.aperture, 24, 620), scale(0, design.n - 1, 24, 620)];
  let index = 0;
  design.subUlas.forEach(({ start, spacing, count }, number) => {
    for (let k = 0; k < count; k++, index++) {
      const position = design.positions[index];
      const d = `M${toScale(position)} 72V56L${inOrder(index)} 10`;
      add(svg, "path", { d, fill: "none", stroke: colourOf(number), "stroke-width": 0.8 });
      const r = Math.min(5, 270 / design.n);
      const sensor = add(svg, "circle", { cx: inOrder(index), cy: 10, r, fill: colourOf(number) });
      add(sensor, "title", {}, start + k * spacing);
    }
  });
  labelAxis(svg, ticks(0, design.aperture, 1), toScale, 87);
}

function drawWeights(svg, design) {
  svg.replaceChildren();
  const weights = new Uint16Array(design.aperture + 1);
  for (const a of design.positions) for (const b of design.positions) if (a > b) weights[a - b]++;
  const most = weights.reduce((a, b) => Math.max(a, b));
  const [x, y] = [scale(0, design.aperture, 24, 620), scale(0, most, 102, 8)];
  const width = x((design.udof - 1) / 2) - 24;
  add(svg, "rect", { class: "consecutive", x: 24, y: 8, width, height: 94 });
  const [stems, holes] = [new Set(), new Set()]; // lags that would be drawn alike are drawn once
  weights.forEach((weight, lag) => {
    if (weight) stems.add(`M${x(lag).toFixed(2)} 102V${y(weight).toFixed(1)}`);
    else if (lag) holes.add(`M${x(lag).toFixed(2)} 104v8`);
  });
  const thickness = { "stroke-width": Math.max(0.6, Math.min(3, 400 / design.aperture)) };
  add(svg, "path", { class: "stems", d: [...stems].join(""), ...thickness });
  add(svg, "path", { class: "holes", d: [...holes].join(""), ...thickness });
  labelAxis(svg, ticks(0, design.aperture, 1), x, 126);
  for (const value of ticks(0, most, 1, 4)) {
    add(svg, "text", { x: 19, y: y(value) + 4, "text-anchor": "end" }, value);
  }
}
