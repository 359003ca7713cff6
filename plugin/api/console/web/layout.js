// Where the nodes go on the map.

/** @param {Network} network */
function neighboursIn({ nodes, links }) {
  const indexes = new Map(nodes.map((node, i) => [node.name, i]));
  const neighbours = nodes.map(() => /** @type {number[]} */ ([]));
  for (const link of links) {
    const a = indexes.get(link.a) ?? 0, b = indexes.get(link.b) ?? 0;
    neighbours[a].push(b);
    neighbours[b].push(a);
  }
  return neighbours;
}

/**
 * Each node's hops from the nearest start, in breadth-first order.
 * @param {number[][]} neighbours
 * @param {number[]} starts
 */
function hopsFrom(neighbours, starts) {
  const hops = new Map(starts.map((start) => [start, 0]));
  for (const [node, far] of hops) {
    for (const next of neighbours[node]) if (!hops.has(next)) hops.set(next, far + 1);
  }
  return hops;
}

/**
 * Stress minimisation by stochastic gradient descent (Zheng, Pawar and Goodman, 2018), for one
 * island. A large one is measured only from some pivots and between near nodes.
 * @param {number[]} island @param {number[][]} neighbours @param {Point[]} points
 */
function relax(island, neighbours, points) {
  let seed = 1;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const stride = Math.ceil(island.length ** 2 / 150000);
  /** @type {[Point, Point, number][]} */
  const terms = [];
  let furthest = 1;
  for (const node of island) points[node] = { x: random(), y: random() };
  island.forEach((node, i) => {
    const near = () => neighbours[node].flatMap(
      (next) => [[next, 1], ...neighbours[next].slice(0, 4).map((other) => [other, 2])]);
    for (const [other, hops] of i % stride ? near() : hopsFrom(neighbours, [node])) {
      if (other !== node) terms.push([points[node], points[other], hops]);
      furthest = Math.max(furthest, hops);
    }
  });
  for (let i = terms.length; i > 1;) {
    const j = Math.floor(random() * i--);
    [terms[i], terms[j]] = [terms[j], terms[i]];
  }
  const ROUNDS = 30;
  for (let round = 0; round < ROUNDS; ++round) {
    const step = furthest ** 2 * (0.05 / furthest ** 2) ** (round / (ROUNDS - 1));
    for (const [p, q, hops] of terms) {
      const dx = p.x - q.x, dy = p.y - q.y, far = Math.sqrt(dx * dx + dy * dy) || 1e-6;
      const pull = Math.min(1, step / (hops * hops)) * (far - hops) / (2 * far);
      p.x -= pull * dx; p.y -= pull * dy;
      q.x += pull * dx; q.y += pull * dy;
    }
  }
}

/** @param {Point[]} points */
export function boundsOf(points) {
  const xs = points.map((p) => p.x), ys = points.map((p) => p.y);
  const x = Math.min(...xs), y = Math.min(...ys);
  return { x, y, width: Math.max(...xs) - x, height: Math.max(...ys) - y };
}

/**
 * Lays each island out, and sets them in rows, largest first.
 * @param {number[][]} neighbours
 */
function invent(neighbours) {
  const points = /** @type {Point[]} */ ([]), islands = [];
  for (const node of neighbours.keys()) {
    if (points[node]) continue;
    const island = [...hopsFrom(neighbours, [node]).keys()];
    relax(island, neighbours, points);
    islands.push(island.map((member) => points[member]));
  }
  const boxes = islands.map((members) => ({ members, ...boundsOf(members) })).sort((p, q) => q.height - p.height);
  const row = 1.4 * Math.sqrt(boxes.reduce((area, box) => area + (box.width + 1) * (box.height + 1), 0));
  let x = 0, top = 0, bottom = 0;
  for (const box of boxes) {
    if (x > 0 && x + box.width > row) [x, top] = [0, bottom];
    for (const point of box.members) Object.assign(point, { x: point.x - box.x + x, y: point.y - box.y + top });
    x += box.width + 1;
    bottom = Math.max(bottom, top + box.height + 1);
  }
  return points;
}

/**
 * Puts the nodes without a place between those that have one.
 * @param {number[][]} neighbours
 * @param {Point[]} points
 */
function interpolate(neighbours, points) {
  const placed = [...neighbours.keys()].filter((node) => points[node]);
  const box = boundsOf(placed.map((node) => points[node]));
  const gap = Math.hypot(box.width, box.height) / 90;
  const reached = [...hopsFrom(neighbours, placed).keys()].slice(placed.length);
  for (let round = 0; round < 20; ++round) {
    for (const node of reached) {
      const around = neighbours[node].map((other) => points[other]).filter(Boolean);
      const mean = (/** @type {"x" | "y"} */ axis) => around.reduce((sum, p) => sum + p[axis], 0) / around.length;
      points[node] = { x: mean("x"), y: mean("y") };
    }
  }
  // A small offset, without which a leaf would lie on its only neighbour.
  for (const node of reached) {
    points[node].x += gap * Math.cos(2.4 * node);
    points[node].y += gap * Math.sin(2.4 * node);
  }
  let apart = 0;
  for (const node of neighbours.keys()) {
    points[node] ??= { x: box.x + 2 * gap * (apart % 30), y: box.y + box.height + 2 * gap * (2 + Math.floor(apart++ / 30)) };
  }
  return points;
}

/**
 * Places the nodes by their coordinates if most have their own, and otherwise by the links.
 * @param {Network} network
 */
export function placesOf(network) {
  const neighbours = neighboursIn(network);
  const locations = network.nodes.map(({ location }) => (location?.latitude || location?.longitude ? location : null));
  const known = locations.flatMap((location) => (location ? [location] : []));
  if (2 * new Set(known.map((location) => JSON.stringify(location))).size <= locations.length) {
    return { points: invent(neighbours), geographic: false };
  }
  const squeeze = Math.cos(known.reduce((sum, { latitude }) => sum + latitude, 0) / known.length * Math.PI / 180);
  const points = /** @type {Point[]} */ ([]);
  locations.forEach((location, i) => {
    if (location) points[i] = { x: location.longitude * squeeze, y: -location.latitude };
  });
  return { points: interpolate(neighbours, points), geographic: true };
}
