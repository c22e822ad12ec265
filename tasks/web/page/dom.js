// Builds elements. Text goes in as text, never as markup: names and units may come from anywhere.

const SIGNS = { good: '✓', running: '✓', uncertain: '▲', starting: '…', waiting: '…', stale: '■' };

/** A state with its sign, so that nothing is said by colour alone. */
export const signed = (state, words = state) => `${SIGNS[state] ?? '✕'} ${words}`;

export const byId = (id) => document.getElementById(id);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

/** A name as nodes. If it must be broken into lines, it breaks after a dot or an underscore. */
export const nameNodes = (name) => name.split(/(?<=[._])/).flatMap((part) => [part, html('wbr')]);

/** A sentence as nodes, in which no line ends between a number and its unit. */
export const sentenceNodes = (text) =>
  text.split(/(\d[\d.]* (?:%|s\b))/).map((part, index) => (index % 2 === 1 ? html('span', { class: 'number' }, part) : part));

/** The server writes every number, so that the page has the same digits as the terminal and the reports. */
export const figure = (output) => (output.value === null ? '—' : output.text);

const wholeDigits = (text) => /^[-+]?\d+(?=[. e]|$)/.exec(text)?.[0].length;

/** Fills a table with rows, and lines up the cells of the class `decimal` at their decimal points. */
export function fillTable(table, rows) {
  const cells = rows.flatMap((row) => [...row.querySelectorAll('.decimal')]).map((cell) => [cell, wholeDigits(cell.textContent) ?? 1]);
  const widest = [];
  for (const [{ cellIndex }, digits] of cells) widest[cellIndex] = Math.max(widest[cellIndex] ?? 0, digits);
  for (const [cell, digits] of cells) cell.style.setProperty('--indent', `${widest[cell.cellIndex] - digits}ch`);
  table.replaceChildren(...rows);
  return table;
}

export const unitText = (unit) => (unit === '1' ? '' : unit);

/** A row for a name, a value and its unit, with any further cells. */
export const valueRow = (output, ...more) =>
  html('tr', {}, html('td', {}, ...nameNodes(output.name)), html('td', { class: 'decimal' }, figure(output)),
    html('td', { class: 'unit' }, unitText(output.unit)), ...more);

/** Null where there is no such thing any more. Throws if the server does not answer. */
export async function fetchJson(path, query = {}) {
  const response = await fetch(`${path}?${new URLSearchParams(query)}`, { signal: AbortSignal.timeout(2500) });
  return response.ok ? response.json() : null;
}
