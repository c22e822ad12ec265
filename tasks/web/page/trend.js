// One output against the wall clock: its mean with a band for its uncertainty, and its extremes as thin lines.
import { fetchJson } from './dom.js';

const READING = new Intl.NumberFormat('en', { maximumSignificantDigits: 5, useGrouping: false, signDisplay: 'negative' });

const KEPT_MS = 30 * 60 * 1000;

const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(name).trim();
const exact = (value) => [value, value, value];

function chartRow([ms, least, mean, greatest, uncertainty]) {
  if (mean === undefined) return [new Date(ms), exact(NaN), exact(NaN), exact(NaN)];
  return [new Date(ms), exact(least), exact(greatest), [mean - uncertainty, mean, mean + uncertainty]];
}

/** The vertical axis. It spans at least 0.2 % of the values, so that rounding noise is not drawn as spikes. */
function valueRange(rows) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of rows.flatMap(([, ...series]) => series.flat()).filter(Number.isFinite)) {
    [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  if (low > high) return [0, 1];
  const half = Math.max(0.55 * (high - low), 0.001 * Math.max(Math.abs(low), Math.abs(high))) || 0.5;
  return [(low + high) / 2 - half, (low + high) / 2 + half];
}

/** Round values within the range: as many as fit, and at least two. */
function axisTicks(low, high, most) {
  const ticksAt = (step) => {
    const first = Math.ceil(low / step);
    return Array.from({ length: Math.max(0, Math.floor(high / step) - first + 1) }, (_, i) => (first + i) * step);
  };
  const decade = 10 ** Math.floor(Math.log10(high - low));
  const choices = [5, 2, 1, 0.5, 0.2, 0.1].map((factor) => ticksAt(factor * decade)).filter(({ length }) => length >= 2);
  const ticks = choices.findLast(({ length }) => length <= most) ?? [choices[0][0], choices[0].at(-1)];
  return ticks.map((v) => ({ v, label: `${+v.toPrecision(7)}` }));
}

export class Trend {
  /** A small one shows the last minute, and has no time axis. */
  constructor(node, meter, output, { small = false, onPoint = () => {} } = {}) {
    Object.assign(this, { node, meter, output, small, onPoint, rows: [], since: 0, chart: null });
    this.keptMs = small ? 60 * 1000 : KEPT_MS;
  }

  async update(nowMs) {
    const since = Math.max(this.since, nowMs - this.keptMs);
    const points = await fetchJson('api/trend', { meter: this.meter, output: this.output, since });
    if (!this.node || !points) return;
    if (points.length > 0) this.since = points.at(-1)[0];
    this.rows = this.rows.filter((row) => row[0] >= nowMs - this.keptMs).concat(points.map(chartRow));
    if (this.rows.length === 0) return;
    // The line ends where the data does, and the axis goes on to now.
    const rows = [...this.rows, chartRow([nowMs])];
    const range = this.chart?.isZoomed('x') ? {} : { valueRange: valueRange(rows) };
    if (this.chart) this.chart.updateOptions({ file: rows, ...range });
    else this.chart = new Dygraph(this.node, rows, { ...this.options(), ...range });
  }

  options() {
    const size = parseFloat(getComputedStyle(this.node).fontSize);
    const extreme = { color: colour('--line'), strokeWidth: 0.4 };
    return {
      labels: ['time', 'least', 'greatest', 'mean'],
      series: { least: extreme, greatest: extreme, mean: { color: colour('--line'), strokeWidth: 1.8 } },
      customBars: true,
      fillAlpha: 0.2,
      legend: 'never',
      yRangePad: 4,
      axisLabelFontSize: 0.8 * size,
      axisLineColor: colour('--rule'),
      gridLineColor: colour('--rule'),
      axes: {
        x: { drawAxis: !this.small, drawGrid: !this.small, pixelsPerLabel: 7 * size, axisLabelWidth: 6 * size },
        y: { axisLabelWidth: 3.8 * size, ticker: (low, high, pixels) => axisTicks(low, high, pixels / (1.7 * size)) },
      },
      highlightCallback: (event, ms, points) =>
        this.onPoint(`${new Date(ms).toLocaleTimeString()}: ${Number.isFinite(points.at(-1).yval) ? READING.format(points.at(-1).yval) : '—'}`),
      unhighlightCallback: () => this.onPoint(''),
    };
  }

  destroy() {
    this.chart?.destroy();
    this.node = null;
  }
}
