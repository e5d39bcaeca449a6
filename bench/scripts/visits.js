// visits.tsl, for Node.

let state = 7;
/** @param {number} sides */
function roll(sides) {
  state = (state * 48271) % 2147483647;
  return state % sides;
}

const METHODS = ["GET", "GET", "GET", "POST"];

/** @param {string} line */
function parseLine(line) {
  const parts = line.split(" ");
  return { method: parts[0], path: parts[1], bytes: Number(parts[2]) };
}

/** @param {string} path */
function routeOf(path) {
  let route = "";
  for (const letter of path) {
    if (!"0123456789".includes(letter)) route += letter;
  }
  return route;
}

/**
 * @param {Map<string, number>} cache
 * @param {string} path
 * @param {number} bytes
 */
function fetchPage(cache, path, bytes) {
  const isHit = cache.delete(path);
  cache.set(path, bytes);
  if (cache.size > 200) {
    const [oldest] = cache.keys();
    cache.delete(oldest);
  }
  return isHit;
}

let log = "";
for (let i = 0; i < 20000; i++) {
  const section = roll(3) === 0 ? "authors" : "articles";
  log += `${METHODS[roll(4)]} /${section}/${roll(1 + roll(400))}/page ${roll(5000)}\n`;
}

/** @type {Map<string, number>} */
const cache = new Map();
/** @type {Map<string, number>} */
const traffic = new Map();
let hits = 0;
for (let day = 0; day < 40; day++) {
  for (const line of log.trimEnd().split("\n")) {
    const visit = parseLine(line);
    const route = routeOf(visit.path);
    traffic.set(route, (traffic.get(route) ?? 0) + visit.bytes);
    if (visit.method === "GET" && fetchPage(cache, visit.path, visit.bytes)) hits += 1;
  }
}
console.log(`${hits} ${traffic.size} ${[...traffic.values()].reduce((sum, bytes) => sum + bytes)}`);
