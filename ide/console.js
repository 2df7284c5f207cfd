// Runs a program, on one backend in the console or on all three side by side.

import { find, make, onClick } from './dom.js';
import { ask, events } from './server.js';

/**
 * @typedef {{path: string, text: string}} Program
 * @typedef {{output: string, errors: string, ending: string}} Outcome
 */

const NAMES = { vm: 'VM', jvm: 'JVM', beam: 'BEAM' };
/** Older text leaves the console, which would otherwise slow the page. */
const MOST_SHOWN = 200_000;

const output = find('output', HTMLPreElement);
const input = find('input', HTMLInputElement);
const state = find('state', HTMLSpanElement);

/** @type {number | undefined} */
let running;
let [isBusy, wantsStop, typed] = [false, false, ''];

/**
 * @param {HTMLElement} pane
 * @param {string} kind
 * @param {string} text
 */
function append(pane, kind, text) {
  pane.append(make('span', kind, text));
  let shown = Number(pane.dataset.shown ?? 0) + text.length;
  for (; shown > MOST_SHOWN && pane.firstChild; pane.firstChild.remove()) shown -= pane.firstChild.textContent?.length ?? 0;
  pane.dataset.shown = String(shown);
  requestAnimationFrame(() => (pane.scrollTop = pane.scrollHeight));
}

/** @param {unknown} error */
export function report(error) {
  append(output, 'error', `${error instanceof Error ? error.message : error}\n`);
}

/** @param {boolean} isOpen */
function openInput(isOpen) {
  input.disabled = find('end', HTMLButtonElement).disabled = !isOpen;
}

/** @param {boolean} busy */
function setBusy(busy) {
  [isBusy, wantsStop] = [busy, false];
  for (const id of ['run', 'compare', 'stop']) find(id, HTMLButtonElement).disabled = busy !== (id === 'stop');
}

/** @param {() => Promise<void>} work */
async function exclusively(work) {
  if (isBusy) return;
  setBusy(true);
  await work().catch(report);
  setBusy(false);
}

/**
 * @param {Program & {target: string}} program
 * @param {HTMLElement} pane
 * @param {(event: import('./server.js').RunEvent) => Promise<void>} listen
 * @returns {Promise<Outcome>}
 */
async function follow(program, pane, listen) {
  const outcome = { output: '', errors: '', ending: 'It did not start.' };
  try {
    for await (const event of events(program)) {
      running = event.id ?? running;
      if (event.id && wantsStop) stop();
      for (const diagnostic of event.diagnostics ?? []) append(pane, diagnostic.severity, `${diagnostic.rendered}\n\n`);
      for (const stream of /** @type {const} */ (['output', 'errors'])) {
        if (event[stream]) append(pane, stream === 'output' ? '' : /^error:/m.test(event[stream]) ? 'error' : 'note', event[stream]);
        outcome[stream] += event[stream] ?? '';
      }
      if (event.status !== undefined) outcome.ending = running ? `Ended with status ${event.status}.` : 'It does not compile.';
      outcome.ending = event.stopped ?? outcome.ending;
      await listen(event);
    }
  } catch (error) {
    append(pane, 'error', `${error instanceof Error ? error.message : error}\n`);
  }
  running = undefined;
  return outcome;
}

/**
 * @param {Program} program
 * @param {string} target
 * @param {(path: string) => Promise<void>} showPicture
 */
export function run(program, target, showPicture) {
  return exclusively(async () => {
    output.replaceChildren();
    [output.dataset.shown, state.textContent, typed] = ['0', 'Compiling…', ''];
    const outcome = await follow({ ...program, target }, output, async (event) => {
      if (event.id) {
        state.textContent = 'Running…';
        openInput(true);
      }
      // A picture that is still being written is announced again when it is whole.
      for (const path of event.pictures ?? []) await showPicture(path).catch(() => {});
    });
    state.textContent = outcome.ending;
    openInput(false);
  });
}

/** @param {Program} program */
export function compare(program) {
  return exclusively(async () => {
    const verdict = Object.assign(find('verdict', HTMLParagraphElement), { className: '', textContent: 'Running…' });
    const columns = Object.entries(NAMES).map(([target, name]) => ({ target, name, pane: make('pre', '') }));
    find('columns', HTMLDivElement).replaceChildren(...columns.map(({ name, pane }) => make('div', '', make('h2', '', name), pane)));
    /** @type {Outcome[]} */
    const outcomes = [];
    // One after another, as they may write the same files.
    for (const { target, pane } of columns) {
      if (wantsStop) break;
      const outcome = await follow({ ...program, target }, pane, async ({ id }) => {
        if (id) await ask('input', { id, text: typed }).then(() => ask('input', { id })).catch(() => {});
      });
      append(pane, 'note', outcome.ending);
      outcomes.push(outcome);
    }
    const essence = (/** @type {Outcome} */ it) => JSON.stringify([it.output, it.errors.match(/^(error:| {2}at ).*/gm), it.ending]);
    const different = columns.filter((_, index) => outcomes[index] && essence(outcomes[index]) !== essence(outcomes[0]));
    const isWhole = outcomes.length === columns.length && outcomes.every((it) => it.ending.startsWith('Ended'));
    verdict.className = isWhole && different.length === 0 ? 'good' : 'error';
    verdict.textContent = !isWhole ? 'Not every run came to its end, so there is no verdict.'
      : different.length === 0 ? '✓ All three agree.'
        : `The VM differs from the ${different.map((it) => it.name).join(' and the ')}.`;
  });
}

export function stop() {
  wantsStop = isBusy;
  // It may have just ended by itself.
  if (running) ask('stop', { id: running }).catch(() => {});
}

function endInput() {
  openInput(false);
  ask('input', { id: running }).catch(report);
}

input.addEventListener('keydown', (event) => {
  if (event.key === 'Enter' && !event.isComposing) {
    const text = `${input.value}\n`;
    [typed, input.value] = [typed + text, ''];
    append(output, 'typed', text);
    ask('input', { id: running, text }).catch(report);
  } else if (event.key === 'd' && event.ctrlKey) {
    event.preventDefault();
    endInput();
  }
});
onClick('end', endInput);
onClick('stop', stop);
