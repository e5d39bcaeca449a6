// lakes.tsl, for Node.

let state = 7;
/** @param {number} sides */
function roll(sides) {
  state = (state * 48271) % 2147483647;
  return state % sides;
}

const SIDE = 300;

function drawChart() {
  const rows = [];
  for (let y = 0; y < SIDE; y++) {
    let row = "";
    for (let x = 0; x < SIDE; x++) row += roll(100) < 48 ? "~" : "^";
    rows.push(row);
  }
  return rows;
}

/** @type {(y: number, x: number) => number[][]} */
const around = (y, x) => [[y - 1, x], [y + 1, x], [y, x - 1], [y, x + 1]];

/** @type {(grid: string[][], y: number, x: number) => boolean} */
const isWater = (grid, y, x) => y >= 0 && y < SIDE && x >= 0 && x < SIDE && grid[y][x] === "~";

/**
 * @param {string[][]} grid
 * @param {number} y
 * @param {number} x
 */
function drain(grid, y, x) {
  const pending = [[y, x]];
  let area = 0;
  grid[y][x] = "_";
  for (let point = pending.pop(); point !== undefined; point = pending.pop()) {
    area += 1;
    for (const next of around(point[0], point[1])) {
      if (isWater(grid, next[0], next[1])) {
        grid[next[0]][next[1]] = "_";
        pending.push(next);
      }
    }
  }
  return area;
}

let lakes = 0;
let largest = 0;
let shores = 0;
for (let chart = 0; chart < 100; chart++) {
  const grid = drawChart().map((row) => row.split(""));
  for (let y = 0; y < SIDE; y++) {
    for (let x = 0; x < SIDE; x++) {
      if (grid[y][x] !== "~") continue;
      lakes += 1;
      largest = Math.max(largest, drain(grid, y, x));
    }
  }
  shores += grid.filter((row) => row.join("").startsWith("_^")).length;
}
console.log(`${lakes} ${largest} ${shores}`);
