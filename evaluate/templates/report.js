// The report's state: which design is selected, and how the table is sorted.

const byId = (id) => document.getElementById(id);
const { designs, minUdof, colours } = JSON.parse(byId("data").textContent);
const colourOf = (number) => colours[number % colours.length];
const yesOrNo = (value) => (value ? "yes" : "no");

const COLUMNS = [
  { title: "design", value: (design) => design.name },
  { title: "uDOF", value: (design) => design.udof, first: -1 },
  { title: "leakage", value: (design) => design.leakage, digits: 5 },
  ...[1, 2, 3].map((lag) => ({ title: `w(${lag})`, value: (design) => design.weights[lag - 1] })),
  { title: "aperture", value: (design) => design.aperture },
  { title: "efficiency", value: (design) => design.efficiency, digits: 3, first: -1 },
  { title: "hole-free", value: (design) => yesOrNo(design.hole_free), first: -1 },
  { title: "on front", value: (design) => yesOrNo(design.onFront), first: -1 },
  { title: "claims", value: claimSummary, first: -1 },
];

let selected = designs.find((design) => design.onFront) ?? designs[0];
let sorting = { column: COLUMNS[1], direction: -1 };
let places = new Map();
const rows = new Map();

function statusText(claim) {
  return claim.status === "proven" ? "proven in its space" : claim.status.replace("_", " ");
}

function claimSummary(design) {
  return [...new Set(design.claims.map(statusText))].sort().reverse().join(", ");
}

function listed() {
  return designs.filter((d) => d.onFront || d.kind !== "stored" || byId("beaten").checked);
}

function choose(element, design) {
  const select = () => {
    selected = design;
    showSelected();
    if (byId("zoom").checked) showFront();
    if (element.tagName === "TR") byId("name").scrollIntoView({ block: "nearest" });
  };
  element.addEventListener("click", select);
  element.addEventListener("keydown", (event) => event.key === "Enter" && select());
}

function showFront() {
  const useful = listed().filter((design) => design.udof >= minUdof);
  const centre = byId("zoom").checked ? selected : undefined;
  places = drawFront(byId("front"), useful.length ? useful : designs, centre, choose);
  const missing = listed().filter((design) => design.udof < minUdof && !places.has(design));
  const names = [...new Set(missing.map((design) => design.name))].join(", ");
  byId("off-chart").textContent = names && `Below uDOF ${minUdof}, so only in the table: ${names}.`;
  markSelected();
}

function showTable() {
  const { column, direction } = sorting;
  const ordered = listed().sort((a, b) => {
    const [first, second] = [column.value(a), column.value(b)];
    return direction * ((first > second) - (first < second));
  });
  const body = document.querySelector("tbody");
  body.replaceChildren();
  rows.clear();
  for (const design of ordered) {
    const row = add(body, "tr", { tabindex: 0 });
    for (const { value, digits } of COLUMNS) {
      add(row, "td", {}, digits ? value(design).toFixed(digits) : value(design));
    }
    choose(row, design);
    rows.set(design, row);
  }
  document.querySelectorAll("th").forEach((heading, index) => {
    const order = direction > 0 ? "ascending" : "descending";
    heading.setAttribute("aria-sort", COLUMNS[index] === column ? order : "none");
  });
  markSelected();
}

function markSelected() {
  for (const [design, row] of rows) row.classList.toggle("selected", design === selected);
  document.querySelector(".ring")?.remove();
  if (places.has(selected)) {
    const [cx, cy] = places.get(selected);
    add(byId("front"), "circle", { class: "ring", cx, cy, r: 8.5 });
  }
}

function showSelected() {
  const design = selected;
  const texts = {
    name: design.name,
    measures:
      `uDOF ${design.udof}, leakage ${design.leakage.toFixed(5)}, aperture ${design.aperture}, ` +
      `${design.hole_free ? "hole-free" : "with holes"}, ${design.onFront ? "on" : "off"} the front`,
    "first-weights": `w(1..8) = ${design.weights.join(", ")}; consecutive lags shaded, holes red`,
    placed: design.placed ? `Places on the board: ${design.placed.join(", ")}` : "",
    spacings: design.spacings,
    origin: [...design.citations, ...design.storedAs.map((name) => `stored as ${name}`)].join(" · "),
    copied: "",
  };
  for (const [id, text] of Object.entries(texts)) byId(id).textContent = text;
  byId("positions").value = design.positions.join(", ");

  byId("claims").replaceChildren();
  for (const claim of design.claims) {
    const item = add(byId("claims"), "li");
    const full = claim.plain ? add(item, "details") : item;
    if (claim.plain) add(full, "summary", {}, claim.plain);
    add(full, "strong", {}, `${statusText(claim)}: `);
    full.append(`${claim.text} `);
    add(full, "small", {}, `(${claim.by})`);
  }
  if (!design.claims.some((claim) => claim.status === "proven")) {
    add(byId("claims"), "li", {}, "Its measures are checked. No stored proof says that it is best.");
  }

  byId("sub-ulas").replaceChildren();
  design.subUlas.forEach(({ start, spacing, count }, number) => {
    const key = add(byId("sub-ulas"), "span");
    add(key, "i").style.background = colourOf(number);
    key.append(count > 1 ? `${count} from ${start}, spacing ${spacing}` : `1 at ${start}`);
  });
  drawGeometry(byId("geometry"), design, colourOf);
  drawWeights(byId("weights"), design);
  markSelected();
}

async function copyPositions() {
  byId("positions").select();
  try {
    await navigator.clipboard.writeText(byId("positions").value);
    byId("copied").textContent = "copied";
  } catch {
    byId("copied").textContent = "selected: copy it with the keyboard";
  }
}

for (const column of COLUMNS) {
  const heading = add(document.querySelector("thead tr"), "th", { scope: "col" });
  add(heading, "button", {}, column.title).addEventListener("click", () => {
    const direction = sorting.column === column ? -sorting.direction : (column.first ?? 1);
    sorting = { column, direction };
    showTable();
  });
}
byId("copy").addEventListener("click", copyPositions);
byId("zoom").addEventListener("change", showFront);
byId("beaten").addEventListener("change", showFront);
byId("beaten").addEventListener("change", showTable);
showFront();
showTable();
showSelected();
