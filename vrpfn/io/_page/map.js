"use strict";
// The map. It is drawn anew in screen coordinates after each move, so marks keep their size.

const drawing = JSON.parse(document.getElementById("drawing").textContent);
const { routes, names, depots, leftOut } = drawing;
const chosen = { route: null, place: null };
const byId = (id) => document.getElementById(id);
const map = byId("map");
const BADGE = 9; // the radius of a numbered stop, in pixels
const MOST_BADGES = 250; // with more stops in view, they are dots
const MOST_NAMES = 60;
const TILE = 256;

// On the globe, points are in Web Mercator, in which the world is 1 wide, so that tiles fit under them.
const points = drawing.points.map(([x, y]) => {
  if (!drawing.onGlobe) return [x, -y];
  const latitude = (Math.max(-85, Math.min(85, y)) * Math.PI) / 180;
  return [x / 360 + 0.5, 0.5 - Math.asinh(Math.tan(latitude)) / (2 * Math.PI)];
});
const everywhere = points.map((_, place) => place);
const view = { x: 0, y: 0, scale: 1, widest: 1 };

function onScreen() {
  const [across, down] = [map.clientWidth / 2, map.clientHeight / 2];
  return points.map(([x, y]) => [(x - view.x) * view.scale + across, (y - view.y) * view.scale + down]);
}

function fit(places) {
  const ranges = [0, 1].map((axis) => {
    const values = places.map((place) => points[place][axis]);
    return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
  });
  const room = [map.clientWidth - 110, map.clientHeight - 70];
  const scale = Math.min(...ranges.map(([low, high], axis) => Math.max(room[axis], 40) / (high - low)));
  [view.x, view.y] = ranges.map(([low, high]) => (low + high) / 2);
  view.scale = Number.isFinite(scale) ? scale : drawing.onGlobe ? TILE * 2 ** 14 : view.widest;
  if (places === everywhere) view.widest = view.scale;
  redraw();
}

function zoom(factor, x = map.clientWidth / 2, y = map.clientHeight / 2) {
  const scale = Math.max(view.widest / 8, Math.min(view.widest * 1e5, view.scale * factor));
  view.x += (x - map.clientWidth / 2) * (1 / view.scale - 1 / scale);
  view.y += (y - map.clientHeight / 2) * (1 / view.scale - 1 / scale);
  view.scale = scale;
  redraw();
}

function pan(right, down) {
  view.x -= right / view.scale;
  view.y -= down / view.scale;
  redraw();
}

let waiting = false;
function redraw() {
  if (waiting) return;
  waiting = true;
  requestAnimationFrame(() => {
    waiting = false;
    draw();
    drawTiles();
  });
}

function shape(tag, attributes, text = "") {
  const element = document.createElementNS(map.namespaceURI, tag);
  for (const name in attributes) element.setAttribute(name, attributes[name]);
  element.textContent = text;
  map.append(element);
}

function draw() {
  const [width, height] = [map.clientWidth, map.clientHeight];
  const spots = onScreen();
  const inView = (place) => spots[place][0] > 0 && spots[place][0] < width && spots[place][1] > 0 && spots[place][1] < height;
  const shown = chosen.route === null ? routes : [routes[chosen.route]];
  const stops = shown.flatMap((route) => route.visits.filter((call) => inView(call.place)).map((call) => [route, call]));
  const taken = [];
  const claim = (left, top, right, bottom) => {
    const free = !taken.some((box) => left < box[2] && right > box[0] && top < box[3] && bottom > box[1]);
    return free && taken.push([left, top, right, bottom]);
  };
  map.replaceChildren();
  if (chosen.route !== null) routes.forEach((route) => drawRoute(route, spots, 0.15, 0.15));
  shown.forEach((route) => drawRoute(route, spots, 1, Math.max(0.12, Math.min(1, 6 / shown.length))));

  for (const [x, y] of leftOut.filter(inView).map((place) => spots[place])) {
    shape("path", { class: "left-out", d: `M${x - 4},${y - 4}l8,8m0,-8l-8,8`, stroke: "#d40000", "stroke-width": 2.5 });
  }
  const yards = everywhere.slice(0, depots).filter(inView);
  for (const [x, y] of yards.map((place) => spots[place])) claim(x - 7, y - 7, x + 7, y + 7);
  const numbered = [];
  for (const [route, call] of stops.length <= MOST_BADGES ? stops : []) {
    const [x, y] = spots[call.place];
    if (!claim(x - 7, y - 7, x + 7, y + 7)) continue;
    shape("circle", { cx: x, cy: y, r: BADGE, fill: route.colour, stroke: "#fff" });
    shape("text", { class: "stop", x, y }, call.number);
    numbered.push(call.place);
  }
  for (const route of shown) {
    const half = 5 + 3.2 * `R${route.label}`.length;
    const clear = ([x, y]) => claim(x - half, y - 26, x + half, y - 10);
    const outermost = route.outermost.filter(inView).slice(0, 8).map((place) => spots[place]).find(clear);
    if (!outermost) continue;
    const [x, y] = outermost;
    shape("rect", { x: x - half, y: y - 26, width: 2 * half, height: 16, rx: 3, fill: "#fff", stroke: route.colour, "stroke-width": 1.5 });
    shape("text", { class: "route-number", x, y: y - 18, style: `fill:${route.colour}` }, `R${route.label}`);
  }
  for (const [x, y] of yards.map((place) => spots[place])) {
    shape("rect", { x: x - 7, y: y - 7, width: 14, height: 14, fill: "#222", stroke: "#fff", "stroke-width": 1.5 });
  }
  const unserved = leftOut.filter(inView);
  for (const place of stops.length + unserved.length <= MOST_NAMES ? [...yards, ...numbered, ...unserved] : yards) {
    const [x, y] = spots[place];
    const name = names[place].length > 24 ? `${names[place].slice(0, 23)}…` : names[place];
    if (claim(x + 11, y - 6, x + 11 + 6.2 * name.length, y + 6)) shape("text", { class: "name", x: x + 12, y }, name);
  }
  if (chosen.place !== null) {
    const [cx, cy] = spots[chosen.place];
    shape("circle", { class: "picked", cx, cy, r: BADGE + 4, fill: "none", stroke: "#222", "stroke-width": 2.5 });
  }
}

// Many legs to and from a depot would hide the routes near it, so they have an opacity of their own.
function drawRoute(route, spots, opacity, nearDepot) {
  const legs = ["", ""];
  route.path.slice(1).forEach((place, at) => {
    legs[Number(place < depots || route.path[at] < depots)] += `M${spots[route.path[at]]}L${spots[place]}`;
  });
  const dots = route.visits.map((call) => `M${spots[call.place]}h0`).join("");
  shape("path", { d: legs[1], stroke: route.colour, "stroke-width": 1.5, opacity: nearDepot });
  shape("path", { d: legs[0], stroke: route.colour, "stroke-width": 2, opacity });
  shape("path", { d: dots, stroke: route.colour, "stroke-width": 6, opacity });
}

const tiles = new Map();
const ownCaption = byId("caption").textContent;
function drawTiles() {
  const address = byId("tile-address").value;
  const on = drawing.onGlobe && byId("use-tiles").checked;
  const level = Math.max(0, Math.min(19, Math.round(Math.log2(view.scale / TILE))));
  const [count, size] = [2 ** level, view.scale / 2 ** level];
  const [left, top] = [view.x * view.scale - map.clientWidth / 2, view.y * view.scale - map.clientHeight / 2];
  const wanted = new Set();
  for (let x = Math.floor(left / size); on && x * size < left + map.clientWidth; x++) {
    for (let y = Math.max(0, Math.floor(top / size)); y < count && y * size < top + map.clientHeight; y++) {
      const key = `${level}/${x}/${y}`;
      if (!tiles.has(key)) {
        const src = address.replace("{z}", level).replace("{x}", ((x % count) + count) % count).replace("{y}", y);
        tiles.set(key, byId("tiles").appendChild(Object.assign(new Image(), { alt: "", src })));
      }
      tiles.get(key).style.cssText = `left:${x * size - left}px;top:${y * size - top}px;width:${size}px;height:${size}px`;
      wanted.add(key);
    }
  }
  for (const [key, tile] of tiles) {
    if (!wanted.has(key) && tiles.delete(key)) tile.remove();
  }
  byId("tile-address").disabled = on;
  byId("caption").textContent = on && address.includes("openstreetmap") ? "© OpenStreetMap contributors" : ownCaption;
}

// One finger or the mouse drags, two fingers pinch, and a press that hardly moves is a tap.
function listenToMap(tap) {
  const fingers = new Map();
  const spotOf = (event) => [event.clientX - map.getBoundingClientRect().left, event.clientY - map.getBoundingClientRect().top];
  const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
  let moved = 0;
  map.onpointerdown = (event) => {
    map.setPointerCapture(event.pointerId);
    fingers.set(event.pointerId, spotOf(event));
    moved = fingers.size > 1 ? Infinity : 0;
  };
  map.onpointermove = (event) => {
    const [before, now] = [fingers.get(event.pointerId), spotOf(event)];
    if (!before) return;
    const other = [...fingers].find(([id]) => id !== event.pointerId)?.[1];
    if (other) zoom(apart(now, other) / apart(before, other) || 1, ...other);
    else pan(now[0] - before[0], now[1] - before[1]);
    moved += apart(now, before);
    fingers.set(event.pointerId, now);
  };
  map.onpointercancel = (event) => fingers.delete(event.pointerId);
  map.onpointerup = (event) => {
    if (!fingers.delete(event.pointerId) || moved > 6) return;
    const spot = spotOf(event);
    const gaps = onScreen().map((other) => apart(other, spot));
    tap(everywhere.filter((place) => place >= depots && gaps[place] < 20).sort((a, b) => gaps[a] - gaps[b]));
  };
  map.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoom(Math.exp(-event.deltaY / (event.deltaMode ? 12 : 300)), ...spotOf(event));
  }, { passive: false });
  map.onkeydown = (event) => {
    const step = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
    const factor = { "+": 1.6, "=": 1.6, "-": 1 / 1.6 }[event.key];
    if (step) pan(...step);
    if (factor) zoom(factor);
    return !step;
  };
  byId("zoom-in").onclick = () => zoom(1.6);
  byId("zoom-out").onclick = () => zoom(1 / 1.6);
  byId("use-tiles").onchange = redraw;
  byId("background").hidden = !drawing.onGlobe;
  new ResizeObserver(redraw).observe(byId("atlas"));
}
