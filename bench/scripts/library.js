// library.tsl, for Node.

/** @typedef {{code: number, title: string, copies: number, out: number}} Book */
/** @typedef {{name: string, loans: number, refused: number}} Reader */

let state = 7;
/** @param {number} sides */
function roll(sides) {
  state = (state * 48271) % 2147483647;
  return state % sides;
}

/**
 * @param {Map<string, Reader>} readers
 * @param {string} name
 */
function readerNamed(readers, name) {
  let reader = readers.get(name);
  if (reader === undefined) {
    reader = { name, loans: 0, refused: 0 };
    readers.set(name, reader);
  }
  return reader;
}

const names = Array.from({ length: 3000 }, (_, i) => `reader ${i}`);
/** @type {Book[][]} */
const shelves = Array.from({ length: 200 }, (_, i) =>
  Array.from({ length: 24 }, (_, code) => ({ code, title: `volume ${i}/${code}`, copies: 1 + roll(4), out: 0 })),
);

/** @type {Map<string, Reader>} */
const readers = new Map();
let score = 0;
for (let week = 0; week < 60; week++) {
  for (let visit = 0; visit < 50000; visit++) {
    const shelf = shelves[roll(200)];
    const code = roll(26);
    const book = shelf.find((book) => book.code === code);
    if (book === undefined) continue;
    const reader = readerNamed(readers, names[roll(3000)]);
    if (book.out > 0 && roll(3) === 0) {
      book.out -= 1;
    } else if (book.out < book.copies) {
      book.out += 1;
      reader.loans += book.title.length;
    } else {
      reader.refused += 1;
    }
  }
  const ranking = [...readers.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
  ranking.sort((a, b) => b.loans - a.loans);
  score += ranking[0].refused + ranking[0].name.length;
}
console.log(score);
