import { useEffect, useEffectEvent, useRef, useState, type ReactNode } from 'react';
import uPlot from 'uplot';
import 'uplot/dist/uPlot.min.css';

interface TimeChartProps {
  title: string;
  /** Milliseconds since 1970. */
  times: number[];
  /** Null where there is nothing to show. */
  values: (number | null)[];
  /** One of the theme's variables. */
  color: string;
  format(value: number): string;
  /** The top of the scale is at least this. */
  least: number;
}

const HEIGHT = 132;

/** A canvas knows no variables, so the colour is read from an element that does. */
function resolveColor(element: HTMLElement, variable: string, percent = 100): string {
  element.style.color = `color-mix(in srgb, var(${variable}) ${percent}%, transparent)`;
  return getComputedStyle(element).color;
}

function tickLabel(seconds: number, stepSeconds: number): string {
  const text = new Date(seconds * 1000).toISOString();
  if (stepSeconds >= 86_400) return text.slice(0, 10);
  return stepSeconds >= 4 * 3600 ? text.slice(5, 16).replace('T', ' ') : text.slice(11, stepSeconds < 60 ? 19 : 16);
}

export function TimeChart({ title, times, values, color, format, least }: TimeChartProps): ReactNode {
  const holder = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>(undefined);
  const [pointed, setPointed] = useState<number>();
  const show = useEffectEvent(format);

  useEffect(() => {
    const element = holder.current!;
    const paint = (variable: string, percent?: number) => (): string => resolveColor(element, variable, percent);
    const axis = {
      stroke: paint('--muted'),
      grid: { stroke: paint('--border'), width: 1 },
      ticks: { show: false },
      font: '11px system-ui',
    };
    const chart = new uPlot(
      {
        width: element.clientWidth,
        height: HEIGHT,
        padding: [8, 24, 0, 0],
        legend: { show: false },
        cursor: { y: false, drag: { x: false, y: false }, points: { show: false } },
        tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), 'UTC'),
        scales: {
          x: { range: (_, min, max) => [Math.min(min, max - 30), max] },
          y: { range: (_, _min, max) => [0, max > least ? max * 1.1 : least] },
        },
        axes: [
          {
            ...axis,
            size: 24,
            space: 90,
            values: (_, ticks, _axis, _space, step) => ticks.map((tick) => tickLabel(tick, step)),
          },
          { ...axis, size: 74, values: (_, ticks) => ticks.map((tick) => show(tick)) },
        ],
        series: [
          {},
          {
            stroke: paint(color),
            fill: paint(color, 16),
            width: 1.5,
            spanGaps: true,
            points: { show: (chart) => chart.data[0].length < 3 },
          },
        ],
        hooks: { setCursor: [({ cursor }) => setPointed(cursor.idx ?? undefined)] },
      },
      [[], []],
      element,
    );
    plot.current = chart;
    const resizing = new ResizeObserver(() => chart.setSize({ width: element.clientWidth, height: HEIGHT }));
    resizing.observe(element);
    const redraw = (): void => chart.redraw();
    const [theming, scheme] = [new MutationObserver(redraw), matchMedia('(prefers-color-scheme: dark)')];
    theming.observe(document.documentElement, { attributeFilter: ['data-theme'] });
    scheme.addEventListener('change', redraw);
    return () => {
      resizing.disconnect();
      theming.disconnect();
      scheme.removeEventListener('change', redraw);
      chart.destroy();
    };
  }, [color, least]);
  useEffect(() => plot.current?.setData([times.map((at) => at / 1000), values]), [times, values, color, least]);

  const peak = format(Math.max(0, ...values.map((value) => value ?? 0)));
  const [at, value] = [times[pointed ?? -1], values[pointed ?? -1]];
  return (
    <section className="card">
      <div className="row">
        <h3 className="spacer">{title}</h3>
        <span className="muted numeric">
          {at === undefined ? `peak ${peak}` : `${tickLabel(at / 1000, 1)} · ${format(value ?? 0)}`}
        </span>
      </div>
      <div
        ref={holder}
        className="traffic-chart"
        role="img"
        aria-label={`${title} over time, with a peak of ${peak}`}
      />
    </section>
  );
}
