// The cell's alarms, and the history of those that are over.
import { byId, html, signed } from './dom.js';

const stateOf = ({ severity }) => (severity === 'warning' ? 'uncertain' : 'bad');

function alarmNode(alarm) {
  const latch = alarm.state === 'latched' ? ' It is over, and latched until `cellflow clear`.' : '';
  return html('div', { 'data-state': stateOf(alarm) },
    html('strong', {}, signed(stateOf(alarm), `${alarm.severity === 'warning' ? 'Warning' : 'Alarm'}: ${alarm.cause}`)),
    html('p', {}, `${alarm.advice}. Raised ${alarm.raised_text}.${latch}`));
}

const historyRow = ({ raised, raised_text: raisedText, ended, cause }) => html('tr', {},
  html('td', {}, raisedText), html('td', { class: 'number' }, `${(ended - raised).toFixed(1)} s`), html('td', {}, cause));

let shown = '';

export function showAlarms({ alarm_details: current, alarm_history: history }) {
  // A screen reader announces the alarms each time that they are replaced.
  const text = JSON.stringify([current, history]);
  if (text === shown) return;
  shown = text;
  byId('alarms').replaceChildren(...current.map(alarmNode));
  byId('history').hidden = history.length === 0;
  byId('history').querySelector('summary').textContent = `Earlier alarms (${history.length})`;
  byId('history').querySelector('table').replaceChildren(...[...history].reverse().map(historyRow));
}
