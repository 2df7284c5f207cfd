// Ties the page together: files, tabs, keys and checking as you type.

import * as terminal from './console.js';
import { find, onClick } from './dom.js';
import { area, path, showProblems } from './editor.js';
import * as pictures from './pictures.js';
import { Refusal, ask } from './server.js';

/** @type {Record<string, string>} */
const STARTERS = {
  ted: "// Press Ctrl+Enter to run.\n\nfun greet(name: str) str:\n    \"Hello, ${name}!\"\nendfun\n\nfor host in ['VM', 'JVM', 'BEAM'] do print(greet(host)) endfor\n",
  mat: "def wave(x) = sin(3 * x) / x\ngraph wave(x)\ngraph wave(x)'\n",
  flp: '% The value of the expression is printed.\nlet side = 12 in (side * side)\n',
  ulan: 'Module Main\n\nprintln("Hello")\n',
};
const PAUSE_MS = 250;

const tabs = [...document.querySelectorAll('button[role=tab]')].filter((tab) => tab instanceof HTMLButtonElement);
const listing = find('listing', HTMLPreElement);

/** The file as it was opened or last saved, and whether that text is on the disk. */
let opened = { path: '', text: '', isOnDisk: false };
let [view, edition, timer] = ['picture', 0, 0];

const program = () => ({ path: path.value, text: area.value });
const hasChanges = () => area.value !== opened.text;

async function refresh() {
  const mine = ++edition;
  const { diagnostics } = await ask('check', program()).catch((error) => ({ diagnostics: [{ severity: 'error', message: error.message }] }));
  if (mine !== edition) return;
  showProblems(diagnostics);
  if (listing.hidden) return;
  const text = await ask('emit', { ...program(), form: view }).then((answer) => answer.text, (error) => error.message);
  if (mine === edition) listing.textContent = text;
}

function changed() {
  const isSaved = opened.isOnDisk && opened.path === path.value && !hasChanges();
  find('saved', HTMLSpanElement).textContent = isSaved ? 'Saved' : 'Not saved';
  document.title = `${path.value} · TedLang`;
  sessionStorage.setItem('draft', JSON.stringify({ opened, ...program() }));
  edition++;
  clearTimeout(timer);
  timer = setTimeout(refresh, PAUSE_MS);
}

/** @param {string} name */
function select(name) {
  view = name;
  const chosen = find(`tab-${name}`, HTMLButtonElement);
  for (const tab of tabs) {
    tab.setAttribute('aria-selected', String(tab === chosen));
    tab.tabIndex = tab === chosen ? 0 : -1;
    const panel = tab.getAttribute('aria-controls') ?? '';
    find(panel, HTMLElement).hidden = panel !== chosen.getAttribute('aria-controls');
  }
  if (!listing.hidden) refresh();
}

/** @param {typeof opened} file */
function load(file) {
  if (hasChanges() && !confirm(`Throw away your changes to ${path.value}?`)) return;
  opened = file;
  [path.value, area.value] = [file.path, file.text];
  area.setSelectionRange(0, 0);
  area.scrollTo(0, 0);
  showProblems([]);
  changed();
}

async function listFiles() {
  /** @type {{folder: string, files: string[], examples: string[]}} */
  const { folder, files, examples } = await ask('files');
  find('files', HTMLSelectElement).replaceChildren(new Option('Open…', ''), ...files.map((name) => new Option(name, name)));
  find('files', HTMLSelectElement).title = `The programs in ${folder}`;
  const shown = examples.map((name) => new Option(name.replace('examples/', ''), name));
  find('examples', HTMLSelectElement).replaceChildren(new Option('Examples…', ''), ...shown);
}

/** @param {boolean} overwrite */
async function save(overwrite = false) {
  const file = program();
  try {
    await ask('save', { ...file, overwrite, opened: opened.isOnDisk && opened.path === file.path ? opened.text : null });
    opened = { ...file, isOnDisk: true };
    changed();
    await listFiles();
  } catch (error) {
    if (!(error instanceof Refusal && error.status === 409)) terminal.report(error);
    else if (confirm(`${error.message} Replace it?`)) await save(true);
  }
}

/**
 * @param {string} id
 * @param {(choice: string) => Promise<typeof opened>} fetchFile
 */
function onChoice(id, fetchFile) {
  const menu = find(id, HTMLSelectElement);
  menu.addEventListener('change', () => {
    if (menu.value) fetchFile(menu.value).then(load).catch(terminal.report);
    menu.value = '';
  });
}

function run() {
  terminal.run(program(), find('target', HTMLSelectElement).value, (name) => {
    select('picture');
    return pictures.show(name);
  });
}

function compare() {
  select('compare');
  terminal.compare(program());
}

onChoice('new', async (extension) => ({ path: `main.${extension}`, text: STARTERS[extension], isOnDisk: false }));
onChoice('files', async (name) => ({ path: name, text: (await ask('open', { path: name })).text, isOnDisk: true }));
onChoice('examples', async (name) => ({ path: name, text: (await ask('example', { path: name })).text, isOnDisk: false }));
onClick('run', run);
onClick('compare', compare);
onClick('save', () => save());
onClick('theme', () => localStorage.setItem('theme', document.documentElement.classList.toggle('dark') ? 'dark' : 'light'));
area.addEventListener('input', changed);
path.addEventListener('input', changed);
tabs.forEach((tab, index) => {
  tab.addEventListener('click', () => select(tab.id.replace('tab-', '')));
  tab.addEventListener('keydown', ({ key }) => {
    const next = tabs.at((index + Number(key === 'ArrowRight') - Number(key === 'ArrowLeft')) % tabs.length);
    if (next === tab) return;
    next?.focus();
    next?.click();
  });
});
addEventListener('keydown', (event) => {
  const action = { Enter: event.shiftKey ? compare : run, s: () => save(), '.': terminal.stop }[event.key];
  if (!action || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  action();
});
addEventListener('beforeunload', (event) => hasChanges() && event.preventDefault());
addEventListener('focus', () => listFiles().catch(() => {}));

const theme = localStorage.getItem('theme') ?? (matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light');
document.documentElement.classList.toggle('dark', theme === 'dark');
// Reloading the page keeps the text.
const draft = JSON.parse(sessionStorage.getItem('draft') ?? 'null');
load(draft ? { ...draft, isOnDisk: false } : { path: 'main.ted', text: STARTERS.ted, isOnDisk: false });
opened = draft?.opened ?? opened;
changed();
select(view);
listFiles().catch(terminal.report);
area.focus();
