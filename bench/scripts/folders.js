// folders.tsl, for Node.

/** @typedef {{name: string, parent: Folder | null, children: Folder[], bytes: number}} Folder */

let state = 7;
/** @param {number} sides */
function roll(sides) {
  state = (state * 48271) % 2147483647;
  return state % sides;
}

/**
 * @param {Folder} parent
 * @param {string} name
 */
function addFolder(parent, name) {
  const folder = { name, parent, children: [], bytes: 0 };
  parent.children.push(folder);
  return folder;
}

/**
 * @param {Folder | null} folder
 * @param {number} bytes
 */
function addFile(folder, bytes) {
  for (let current = folder; current !== null; current = current.parent) current.bytes += bytes;
}

/**
 * @param {Folder} folder
 * @returns {string}
 */
function pathOf(folder) {
  return folder.parent === null ? folder.name : `${pathOf(folder.parent)}/${folder.name}`;
}

/**
 * @param {Folder} folder
 * @returns {Folder}
 */
function fullest(folder) {
  if (folder.children.length === 0) return folder;
  return fullest(folder.children.reduce((best, child) => (child.bytes > best.bytes ? child : best)));
}

let score = 0;
for (let disk = 0; disk < 2500; disk++) {
  /** @type {Folder[]} */
  const folders = [{ name: "root", parent: null, children: [], bytes: 0 }];
  for (let i = 1; i < 600; i++) folders.push(addFolder(folders[roll(i)], `folder ${i}`));
  for (let file = 0; file < 1500; file++) addFile(folders[roll(600)], roll(9000));
  const found = fullest(folders[0]);
  score += pathOf(found).length + found.bytes;
}
console.log(score);
