// Beside the map: the chosen driver's week, or else the fleet's longest empty moves.
const MOST_EMPTIES = 30;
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

  // On paper the letters shrink until this many lines fit.
  const lines = (leg) => Math.max(isMove(leg) ? 2 : 1, leg.pauses?.length ?? 0) + 0.5;
  sheet.style.setProperty("--lines", chosen?.legs.reduce((sum, leg) => sum + lines(leg), 2) ?? 1);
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
      html("small", {}, [leg.truck.id, leg.begins, leg.note].filter(Boolean).join(" · ")),
    ),
  );
  if (!items.length) items.push("None.");
  one("#empties ol").replaceChildren(...items.map((item) => html("li", {}, item)));
}
