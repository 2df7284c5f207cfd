// The editor: a transparent text area over a coloured copy of its text, so that undo, selection and input methods
// stay the browser's own.

import { find, make } from './dom.js';
import { pieces } from './highlight.js';

/** @typedef {import('./server.js').Diagnostic} Diagnostic */

/** Longer text is shown without colours, to keep typing quick. */
const LONGEST_COLOURED = 200_000;
const INDENT = '    ';

export const area = find('text', HTMLTextAreaElement);
export const path = find('path', HTMLInputElement);
const painted = find('painted', HTMLPreElement);
const lines = find('lines', HTMLPreElement);

/** @type {Diagnostic[]} */
let marks = [];
let leavesOnTab = false;

/**
 * The compiler counts characters, and JavaScript counts UTF-16 units.
 * @param {number} line
 * @param {number} column
 * @returns {number}
 */
function offsetOf(line = 1, column = 1) {
  const all = area.value.split('\n');
  const before = all.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0);
  return before + [...(all[line - 1] ?? '')].slice(0, column - 1).join('').length;
}

export function paint() {
  const text = area.value;
  const ranges = marks.map((mark) => {
    const start = offsetOf(mark.line, mark.column);
    return { start, end: Math.max(start + 1, offsetOf(mark.end_line, mark.end_column)), severity: mark.severity };
  });
  const coloured = document.createDocumentFragment();
  for (const { start, end, kind } of text.length > LONGEST_COLOURED ? [] : pieces(text, path.value.split('.').pop() ?? '')) {
    const mark = ranges.find((range) => range.start < end && start < range.end);
    const classes = mark ? `${kind} marked-${mark.severity}` : kind;
    coloured.append(classes ? make('span', classes, text.slice(start, end)) : text.slice(start, end));
  }
  painted.replaceChildren(text.length > LONGEST_COLOURED ? text : coloured, '\n');
  const numbers = document.createDocumentFragment();
  text.split('\n').forEach((_, index) => {
    const mark = marks.find((it) => it.line === index + 1);
    numbers.append(mark ? make('span', mark.severity, `${index + 1}\n`) : `${index + 1}\n`);
  });
  lines.replaceChildren(numbers);
  follow();
}

function follow() {
  painted.scrollTo(area.scrollLeft, area.scrollTop);
  lines.scrollTop = area.scrollTop;
}

/** @param {Diagnostic[]} diagnostics */
export function showProblems(diagnostics) {
  marks = diagnostics.filter((it) => it.file === path.value);
  find('problems', HTMLUListElement).replaceChildren(...diagnostics.map((it) => {
    const place = it.line ? `${marks.includes(it) ? 'Line' : `${it.file}, line`} ${it.line}: ` : '';
    const advice = [it.label, it.help].filter(Boolean).map((words) => `\n${words}`).join('');
    const button = make('button', '', make('span', it.severity, place, it.message), make('span', 'note', advice));
    button.addEventListener('click', () => {
      if (!marks.includes(it)) return;
      area.setSelectionRange(offsetOf(it.line, it.column), offsetOf(it.end_line, it.end_column));
      area.focus();
      area.scrollTop = ((it.line ?? 1) - 5) * parseFloat(getComputedStyle(area).lineHeight);
    });
    return make('li', '', button);
  }));
  paint();
}

/**
 * Goes through the browser's own editing, which keeps undo.
 * @param {string} text
 */
function type(text) {
  document.execCommand('insertText', false, text);
}

/** @param {KeyboardEvent} event */
function indent(event) {
  const { value, selectionStart: start, selectionEnd: end } = area;
  const lineStart = value.slice(0, start).lastIndexOf('\n') + 1;
  if (event.key === 'Enter' && !event.ctrlKey && !event.metaKey && !event.isComposing) {
    const line = value.slice(lineStart, start);
    type(`\n${line.match(/^[ \t]*/)?.[0]}${/(:|=>|\b(as|do|else|then|with))$/.test(line) ? INDENT : ''}`);
  } else if (event.key !== 'Tab' || leavesOnTab) {
    leavesOnTab = event.key === 'Escape' || (leavesOnTab && event.key === 'Shift');
    return;
  } else if (start === end && !event.shiftKey) {
    type(INDENT);
  } else {
    const block = value.slice(lineStart, end);
    const moved = event.shiftKey ? block.replace(/^( {1,4}|\t)/gm, '') : block.replace(/^(?=.)/gm, INDENT);
    area.setSelectionRange(lineStart, end);
    type(moved);
    area.setSelectionRange(start === end ? lineStart + moved.length : lineStart, lineStart + moved.length);
  }
  event.preventDefault();
}

area.addEventListener('keydown', indent);
area.addEventListener('scroll', follow);
area.addEventListener('input', () => {
  marks = [];
  paint();
});
