// The lanes that are drawn from the analysis. Each costs by its width, not by the length of the file.
import { useState, type PointerEvent, type ReactNode } from 'react';
import { formatTime } from '../../core/asf/time.js';
import { countOf, formatBitrate } from '../../core/asf/units.js';
import { amplitudeOf, SLICE_MS } from '../../core/codec/preview/levels.js';
import type { LaneProps } from '../app/contributions.js';
import { seek } from '../timeline/store.js';
import { timeAt, xOf, type Viewport } from '../timeline/viewport.js';
import { useAnalysis } from './analysis.js';
import { LaneCanvas, type Easel } from './LaneCanvas.js';
import type { Series } from './series.js';
import { indexAt, nearest, neighbour } from './times.js';

export const LANE_HEIGHTS = { film: 42, keys: 16, wave: 42, bitrate: 28, commands: 22 };
/** Frames get ticks of their own once they are this far apart. */
const FRAME_TICK_PX = 5;
const COMMAND_LABEL_PX = 200;

/** Fills the shape that the highest value under each pixel makes. `span` gives its top and bottom, from 0 to 1. */
function fillSeries(
  { context, width, height }: Easel,
  { startMs, spanMs }: Viewport,
  series: Series<Uint8Array | Float32Array>,
  stepMs: number,
  span: (value: number) => [top: number, bottom: number],
): void {
  const indexOf = (x: number): number => Math.floor((startMs + (x / width) * spanMs) / stepMs);
  for (let x = 0, from = indexOf(0); x < width && from < series.length; from = indexOf(++x)) {
    const [top, bottom] = span(series.highest(from, Math.max(from + 1, indexOf(x + 1))));
    if (top <= bottom)
      context.fillRect(x, Math.round(top * height), 1, Math.max(1, Math.round((bottom - top) * height)));
  }
}

export function LaneNote({ children }: { children: string | undefined }): ReactNode {
  return children && <span className="lane-note truncate">{children}</span>;
}

export function WaveformLane({ viewport }: LaneProps): ReactNode {
  const levels = useAnalysis((state) => state.levels);
  const draw = (easel: Easel): void => {
    if (!levels) return;
    // Quiet recordings are enlarged, up to a point, or speech would be a thin line.
    const scale = 0.47 / Math.max(0.1, amplitudeOf(levels.peaks.highest(0, Infinity)));
    const span = (level: number): [number, number] => [
      0.5 - amplitudeOf(level) * scale,
      0.5 + amplitudeOf(level) * scale,
    ];
    easel.context.fillStyle = easel.colour('--series-2');
    easel.context.globalAlpha = 0.5;
    fillSeries(easel, viewport, levels.peaks, SLICE_MS, span);
    easel.context.globalAlpha = 1;
    fillSeries(easel, viewport, levels.averages, SLICE_MS, span);
  };
  return (
    <>
      <LaneCanvas
        label="Waveform"
        aria-busy={levels && !levels.done}
        width={viewport.width}
        height={LANE_HEIGHTS.wave}
        draw={draw}
      />
      <LaneNote>{levels?.error}</LaneNote>
    </>
  );
}

export function BitrateLane({ viewport }: LaneProps): ReactNode {
  const survey = useAnalysis((state) => state.survey);
  const [pointedSecond, setPointedSecond] = useState<number>();
  const peak = survey?.totalBits.highest(0, Infinity) ?? 0;
  const draw = (easel: Easel): void => {
    if (!survey || peak === 0) return;
    const span = (bits: number): [number, number] => (bits > 0 ? [1 - (0.9 * bits) / peak, 1] : [1, 0]);
    easel.context.globalAlpha = 0.55;
    easel.context.fillStyle = easel.colour('--series-1');
    fillSeries(easel, viewport, survey.totalBits, 1000, span);
    easel.context.globalCompositeOperation = 'source-atop';
    easel.context.globalAlpha = 1;
    easel.context.fillStyle = easel.colour('--series-2');
    fillSeries(easel, viewport, survey.soundBits, 1000, span);
  };
  const reading =
    pointedSecond === undefined
      ? `peak ${formatBitrate(peak)}`
      : `${formatBitrate(survey?.totalBits.at(pointedSecond) ?? 0)} at ${formatTime(pointedSecond * 1000).slice(0, -4)}`;
  return (
    <>
      <LaneCanvas
        label="Bit rate of each second"
        aria-busy={!survey?.done}
        width={viewport.width}
        height={LANE_HEIGHTS.bitrate}
        draw={draw}
        onPointerMove={(event) => setPointedSecond(Math.floor(timeAt(viewport, event.nativeEvent.offsetX) / 1000))}
        onPointerLeave={() => setPointedSecond(undefined)}
      />
      {peak > 0 && <span className="lane-reading numeric">{reading}</span>}
      <LaneNote>{survey?.error}</LaneNote>
    </>
  );
}

/** At most one tick for each `gapPx`, however many times there are. */
function drawTicks(easel: Easel, viewport: Viewport, times: readonly number[], top: number, gapPx: number): void {
  const { context, width, height } = easel;
  const scaled = { ...viewport, width };
  const thickness = Math.round(devicePixelRatio);
  let timeMs = neighbour(times, viewport.startMs - 0.5, 1);
  for (let x; timeMs !== undefined && (x = Math.round(xOf(scaled, timeMs))) < width;) {
    context.fillRect(x, Math.round(top * height), thickness, height);
    timeMs = neighbour(times, Math.max(timeMs, timeAt(scaled, x + gapPx * thickness - 0.5)), 1);
  }
}

export function KeyFrameLane({ viewport }: LaneProps): ReactNode {
  const survey = useAnalysis((state) => state.survey);
  const { frameTimes = [], keyTimes = [] } = survey ?? {};
  const draw = (easel: Easel): void => {
    const frames = indexAt(frameTimes, viewport.startMs + viewport.spanMs) - indexAt(frameTimes, viewport.startMs);
    easel.context.fillStyle = easel.colour('--border-strong');
    if (frames * FRAME_TICK_PX <= viewport.width) drawTicks(easel, viewport, frameTimes, 0.6, 2);
    easel.context.fillStyle = easel.colour('--accent');
    drawTicks(easel, viewport, keyTimes, 0.2, 3);
  };
  // Dragging in this lane goes from key frame to key frame.
  const onPointer = (event: PointerEvent<HTMLElement>): void => {
    const keyMs = nearest(keyTimes, timeAt(viewport, event.nativeEvent.offsetX));
    if (event.type === 'pointerdown' && event.button === 0) event.currentTarget.setPointerCapture(event.pointerId);
    if (keyMs === undefined || event.buttons !== 1 || !event.currentTarget.hasPointerCapture(event.pointerId)) return;
    event.stopPropagation();
    seek(keyMs);
  };
  return (
    <LaneCanvas
      label={countOf(keyTimes.length, 'key frame')}
      aria-busy={!survey?.done}
      width={viewport.width}
      height={LANE_HEIGHTS.keys}
      draw={draw}
      onPointerDown={onPointer}
      onPointerMove={onPointer}
    />
  );
}

/** The commands of script streams, which lie among the packets and so are not edited here. */
export function StreamCommandLane({ viewport }: LaneProps): ReactNode {
  const scripts = useAnalysis((state) => state.survey?.scripts) ?? [];
  const pins: { x: number; text: string; timeMs: number }[] = [];
  for (const { timeMs, type, argument } of scripts) {
    const x = xOf(viewport, timeMs);
    const apart = x - (pins.at(-1)?.x ?? -Infinity) >= FRAME_TICK_PX;
    if (apart && x > -COMMAND_LABEL_PX && x < viewport.width) pins.push({ x, timeMs, text: `${type} ${argument}` });
  }
  return pins.map(({ x, timeMs, text }, i) => (
    <span
      key={timeMs}
      className="stream-command truncate"
      title={`${formatTime(timeMs)} ${text}`}
      style={{ left: x, maxWidth: Math.min(COMMAND_LABEL_PX, (pins[i + 1]?.x ?? Infinity) - x - 2) }}
    >
      {text}
    </span>
  ));
}
