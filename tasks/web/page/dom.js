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

export function figure(value, digits = 5) {
  if (value === null) return '—';
  const size = Math.abs(value);
  return size >= 10 ** digits && size < 1e10 ? value.toFixed(0) : value.toPrecision(digits);
}

export const unitText = (unit) => (unit === '1' ? '' : unit);

/** A row for a name, a value and its unit, with any further cells. */
export const valueRow = ({ name, value, unit }, ...more) =>
  html('tr', {}, html('td', {}, name), html('td', { class: 'number' }, figure(value, 6)),
    html('td', { class: 'unit' }, unitText(unit)), ...more);

/** Null where there is no such thing any more. Throws if the server does not answer. */
export async function fetchJson(path, query = {}) {
  const response = await fetch(`${path}?${new URLSearchParams(query)}`, { signal: AbortSignal.timeout(2500) });
  return response.ok ? response.json() : null;
}
