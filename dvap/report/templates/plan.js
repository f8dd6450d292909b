"use strict";
// The plan's data, and what the filter leaves of it. Users' text only ever becomes a text node.
const one = (selector, root = document) => root.querySelector(selector);
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const plan = JSON.parse(one("#plan")?.textContent ?? "null");
const nameOf = (terminal) => plan.places[terminal].name;
const isMove = (leg) => leg.kind !== "hold";

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.filter(Boolean));
  return element;
}
const html = (tag, attributes, ...children) =>
  filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

for (const truck of plan?.trucks ?? []) {
  for (const leg of truck.legs) leg.truck = truck;
  truck.legs.filter(isMove).forEach((leg, index) => (leg.number = index + 1));
}

// An unserved load, in the shape of a leg that lasts for its window.
const unserved = all("#unserved [data-load]").map((row) => {
  const [origin, destination] = row.dataset.at.split(" ").map(Number);
  const [period, free] = row.dataset.window.split(" ").map(Number);
  const { load, count } = row.dataset;
  return { kind: "unserved", origin, destination, period, free, load, count: Number(count), row };
});

function select({ truck, group, terminal, day, load }) {
  const [dawn, dusk] = plan.days[day] ?? [];
  const sought = load.trim().toLowerCase();
  const fits = (leg) =>
    (!terminal || [leg.origin, leg.destination].includes(Number(terminal))) &&
    (!day || (leg.period < dusk && leg.free > dawn)) &&
    (!sought || Boolean(leg.load?.toLowerCase().includes(sought)));
  const fleet = plan.trucks.filter(
    (it) => (!truck || it.id === truck) && (!group || it.group === group),
  );
  const trucks = fleet.filter((it) => truck || !(terminal || day || sought) || it.legs.some(fits));
  return {
    chosen: truck ? trucks[0] : undefined,
    trucks: new Set(trucks),
    legs: new Set(trucks.flatMap((it) => it.legs.filter(fits))),
    unserved: new Set(unserved.filter(fits)),
    ofFleet: Boolean(truck || group), // unserved loads belong to no truck
    terminal,
  };
}

function job(leg) {
  const kinds = { loaded: "Load", expected: "Expected", empty: "Empty", unserved: "Unserved" };
  if (leg.kind === "expected" && leg.load.startsWith("expected")) return "Expected load";
  return leg.load ? `${kinds[leg.kind]} ${leg.load}` : kinds[leg.kind];
}
const lane = (leg) => `${nameOf(leg.origin)} → ${nameOf(leg.destination)}`;
const distance = (leg) => (leg.km === undefined ? "" : `${leg.km.toLocaleString("en")} km`);

// A leg in lines of text, of which the first is the heading.
function describe(leg) {
  if (leg.row) {
    const [ready, , why] = [...leg.row.cells].slice(2).map((cell) => cell.textContent);
    return [job(leg), lane(leg), ready && `Ready ${ready}`, why];
  }
  const what = isMove(leg) ? job(leg) : `Stays at ${nameOf(leg.origin)}`;
  return [
    `${leg.truck.id} · ${what}`,
    isMove(leg) && [lane(leg), distance(leg)].filter(Boolean).join(", "),
    `${leg.begins} until ${leg.ends ?? leg.arrives}`,
    leg.note && leg.note[0].toUpperCase() + leg.note.slice(1),
    ...(leg.pauses ?? []),
  ];
}
