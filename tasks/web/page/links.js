// The sources and sinks, and the measured variables.
import { byId, fillTable, html, signed, valueRow } from './dom.js';

const LINK_STATES = { up: 'good', connecting: 'waiting', waiting: 'waiting' };

function linkRows({ name, type, endpoint, state, rate, errors, missed_polls: missed, last_error: error }) {
  const shown = LINK_STATES[state] ?? 'bad';
  const number = (label, value) => html('td', { class: 'number', 'data-label': label }, value);
  const row = html('tr', {}, html('td', { title: `${type} at ${endpoint}` }, name), html('td', { 'data-state': shown }, signed(shown, state)),
    number('Rate', `${rate.toFixed(1)}/s`), number('Errors', errors), number('Missed', missed));
  return error ? [row, html('tr', {}, html('td'), html('td', { colspan: 4, class: 'hint' }, `Last error: ${error}`))] : [row];
}

export function showLinks({ links, measured }) {
  const headings = ['Rate', 'Errors', 'Missed'].map((text) => html('th', { class: 'number' }, text));
  byId('links').parentElement.hidden = links.length === 0;
  byId('links').replaceChildren(html('tr', { class: 'headings' }, html('th', {}, 'Link'), html('th', {}, 'State'), ...headings),
    ...links.flatMap(linkRows));
  byId('measured').parentElement.hidden = measured.length === 0;
  fillTable(byId('measured'), measured.map((each) => valueRow(each, html('td', { 'data-state': each.state }, signed(each.state)))));
}
