// Searches the names, signatures and comments of `entries.js`.

/** @typedef {{name: string, address: string, signature: string, doc: string}} Entry */

const MOST_RESULTS = 100;
const box = /** @type {HTMLInputElement} */ (document.getElementById('search'));
const results = /** @type {HTMLElement} */ (document.getElementById('results'));
const page = /** @type {HTMLElement} */ (document.getElementById('page'));

/**
 * Lower is better. An entry that lacks the word is infinitely bad.
 * @param {Entry} entry
 * @param {string} word
 */
function rank(entry, word) {
  const name = entry.name.toLowerCase();
  const last = name.slice(name.lastIndexOf('.') + 1);
  const rest = `${entry.signature} ${entry.doc}`.toLowerCase();
  const place = [last === word || name === word, last.startsWith(word), name.includes(word), rest.includes(word)];
  return place.includes(true) ? place.indexOf(true) : Infinity;
}

/**
 * @param {string} tag
 * @param {string} text
 */
function element(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

/** @param {Entry} entry */
function result(entry) {
  const section = element('section', '');
  section.append(Object.assign(element('a', entry.name), { href: entry.address, className: 'name' }));
  if (entry.signature) section.append(element('pre', entry.signature));
  section.append(element('p', entry.doc.split('\n\n')[0]));
  return section;
}

function search() {
  const words = box.value.toLowerCase().split(/\s+/).filter(Boolean);
  /** @type {Entry[]} */
  const entries = Reflect.get(window, 'entries');
  const found = entries
    .map((entry) => ({ entry, score: words.reduce((sum, word) => sum + rank(entry, word), 0) }))
    .filter(({ score }) => score < Infinity)
    .sort((a, b) => a.score - b.score || a.entry.name.length - b.entry.name.length);
  const shown = words.length ? found.slice(0, MOST_RESULTS) : [];
  results.replaceChildren(element('h1', `${found.length || 'Nothing'} found`), ...shown.map(({ entry }) => result(entry)));
  results.hidden = words.length === 0;
  page.hidden = !results.hidden;
}

function clear() {
  box.value = '';
  search();
}

box.addEventListener('input', search);
// A result may be on this very page, which has to be visible before the browser scrolls to it.
results.addEventListener('click', (event) => {
  if (event.target instanceof HTMLAnchorElement && !event.ctrlKey && !event.metaKey) {
    box.value = '';
    results.hidden = true;
    page.hidden = false;
  }
});
document.addEventListener('keydown', (event) => {
  if (event.key === 'Escape') clear();
  if (event.target === box) {
    if (event.key === 'Enter') results.querySelector('a')?.click();
  } else if (event.key === '/') {
    event.preventDefault();
    box.focus();
  }
});
