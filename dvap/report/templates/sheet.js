// Beside the map: the chosen driver's week, or else the fleet's longest empty moves.
const MOST_EMPTIES = 30;
// In pixels, within the margins of both A4 and US Letter. The table and the map share `room`.
const PAPER = { room: 780, line: 11.5, map: 340, leastMap: 150, overview: 420 };
const paperMap = { width: 718, height: 0 };
const twoLines = (first, second) => html("td", {}, first, second && html("small", {}, second));

function drawSheet({ chosen, legs }) {
  const sheet = one("#sheet");
  sheet.hidden = !chosen;
  one("h2 span", sheet).textContent = chosen?.id ?? "";
  one("h2 small", sheet).textContent = chosen
    ? `${chosen.group}${chosen.hired ? ", hired" : ""} · ${chosen.totals}`
    : "";
  const withPauses = all("th", sheet).length > 5;
  const rows = (chosen?.legs ?? []).map((leg) => {
    const pauses = html("td", {}, ...(leg.pauses ?? []).map((it) => html("small", {}, it)));
    const cells = isMove(leg) ? moveCells(leg) : holdCells(leg);
    const kind = `${leg.kind}${legs.has(leg) ? "" : " faint"}`;
    return html("tr", { class: kind }, ...cells, withPauses && pauses);
  });
  one("tbody", sheet).replaceChildren(...rows);
  shareThePaper(chosen);
}

// A driver's week is one page. As it grows the map gives way, and then the letters shrink.
function shareThePaper(chosen) {
  const linesOf = (leg) => Math.max(isMove(leg) ? 2 : 1, leg.pauses?.length ?? 0) + 0.5;
  const lines = chosen?.legs.reduce((sum, leg) => sum + linesOf(leg), 2) ?? 0;
  const left = Math.min(PAPER.room - lines * PAPER.line, chosen ? PAPER.map : PAPER.overview);
  paperMap.height = map.frame && left >= PAPER.leastMap ? Math.floor(left) : 0;
  const { style } = one("#lead");
  style.setProperty("--paper-map", `${paperMap.height}px`);
  style.setProperty("--paper-line", `${(PAPER.room - paperMap.height) / Math.max(lines, 1)}px`);
}

function moveCells(leg) {
  // The day is not said twice.
  const day = leg.arrives.split(" ").slice(0, 3).join(" ");
  const done = leg.ends?.startsWith(day) ? leg.ends.slice(day.length + 1) : leg.ends;
  const unloads = done ? `${leg.arrives.replace(/(?<=:\d\d) .*/, "")} to ${done}` : leg.arrives;
  return [
    html("td", {}, html("b", {}, String(leg.number))),
    twoLines(job(leg), leg.note),
    twoLines(nameOf(leg.origin), leg.begins),
    twoLines(nameOf(leg.destination), unloads),
    twoLines(distance(leg), leg.length),
  ];
}

function holdCells(leg) {
  const stay = `At ${nameOf(leg.origin)} until ${leg.arrives} (${leg.length})`;
  return [html("td", {}), html("td", { colspan: 4 }, html("small", {}, stay))];
}

function drawEmpties({ chosen, legs }) {
  one("#empties").hidden = Boolean(chosen);
  const longest = [...legs]
    .filter((leg) => leg.kind === "empty")
    .sort((a, b) => b.km - a.km || b.free - b.period - (a.free - a.period))
    .slice(0, MOST_EMPTIES);
  const items = longest.map((leg) =>
    html(
      "button",
      { type: "button", "data-truck": leg.truck.id },
      html("b", {}, distance(leg) || leg.length),
      html("span", {}, lane(leg)),
      html("small", {}, `${leg.truck.id} · ${leg.begins}`, leg.note && html("i", {}, leg.note)),
    ),
  );
  if (!items.length) items.push("None.");
  one("#empties ol").replaceChildren(...items.map((item) => html("li", {}, item)));
}
