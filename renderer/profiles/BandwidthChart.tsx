import type { ReactNode } from 'react';
import { formatBitrate } from '../../core/asf/units.js';
import type { Selection } from '../../core/profile/selection.js';

export const seriesColour = (index: number): string => `var(--series-${(index % 5) + 1})`;

interface ChartProps {
  /** From the best selection down. */
  steps: Selection[];
  /** Stream numbers, from the bottom of the stack up. */
  order: number[];
  top: number;
  bandwidth: number;
}

/** What is sent, stream on stream, at each bandwidth from none to `top`. Paler parts are key frames only. */
export function BandwidthChart({ steps, order, top, bandwidth }: ChartProps): ReactNode {
  const percent = (bitrate: number): string => `${(100 * bitrate) / top}%`;
  let right = top;
  const bars = steps.flatMap(({ streams, bitrate }, step) => {
    const left = step === steps.length - 1 ? 0 : bitrate;
    const width = right - left;
    if (width <= 0) return [];
    right = left;
    let level = 0;
    return order.flatMap((number) => {
      const index = streams.findIndex((each) => each.number === number);
      const choice = streams[index]!;
      level += choice.bitrate;
      const box = { x: percent(left), width: percent(width), y: percent(top - level), height: percent(choice.bitrate) };
      if (choice.bitrate === 0) return [];
      return (
        <rect
          key={`${step} ${number}`}
          {...box}
          fill={seriesColour(index)}
          opacity={choice.level === 'all' ? 0.9 : 0.4}
        />
      );
    });
  });
  return (
    <div className="bandwidth-chart">
      <svg role="img" aria-label="The bit rates that are sent at each bandwidth" shapeRendering="crispEdges">
        {bars}
        <line x1={percent(bandwidth)} x2={percent(bandwidth)} y1="0" y2="100%" />
      </svg>
      <small className="muted numeric">Sent, up to {formatBitrate(steps[0]!.bitrate)}</small>
    </div>
  );
}
