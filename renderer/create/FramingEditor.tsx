// A photo with the two regions between which the view moves.
import { useRef, type CSSProperties, type KeyboardEvent, type PointerEvent, type ReactNode } from 'react';
import type { Bitmap } from '../../core/codec/video-image/bitmap.js';
import type { Region } from '../../core/codec/video-image/sample.js';
import { regionOf, settleFraming, WHOLE_PHOTO, type Framing } from '../../core/codec/video-image/slideshow.js';
import { Notice } from '../ui/Notice.js';
import { paint, usePhoto } from './photos.js';
import { editSlide, type ListedSlide, type Show } from './slideshow-store.js';

interface EditorProps {
  slide: ListedSlide;
  show: Show;
}

const NUDGES: Record<string, Partial<Framing>> = {
  ArrowLeft: { x: -0.01 },
  ArrowRight: { x: 0.01 },
  ArrowUp: { y: -0.01 },
  ArrowDown: { y: 0.01 },
  '+': { zoom: 0.05 },
  '=': { zoom: 0.05 },
  '-': { zoom: -0.05 },
};

/** The stage is the widest region there can be, so it has the shape of the frame. */
function placed({ x, y, width, height }: Region, stage: Region): CSSProperties {
  const [across, down] = [100 / stage.width, 100 / stage.height];
  return {
    left: `${(x - stage.x) * across}%`,
    top: `${(y - stage.y) * down}%`,
    width: `${width * across}%`,
    height: `${height * down}%`,
  };
}

function RegionBox({ slide, show, photo, edge }: EditorProps & { photo: Bitmap; edge: 'start' | 'end' }): ReactNode {
  const drag = useRef<{ x: number; y: number; from: Framing; resizes: boolean; key: string }>(undefined);
  const stage = regionOf(WHOLE_PHOTO, photo, show);
  const framing = settleFraming(slide[edge], photo, show);
  const set = (wanted: Framing, key: string): void =>
    editSlide(slide.id, { [edge]: settleFraming(wanted, photo, show) }, key);

  function follow({ clientX, clientY, currentTarget }: PointerEvent): void {
    if (!drag.current) return;
    const { x, y, from, resizes, key } = drag.current;
    const scale = stage.width / currentTarget.parentElement!.clientWidth;
    const [dx, dy] = [(clientX - x) * scale, (clientY - y) * scale];
    if (!resizes) return set({ ...from, x: from.x + dx / photo.width, y: from.y + dy / photo.height }, key);
    // The opposite corner stays where it is. The start's handle is at its lower right, and the end's at its upper left.
    const [{ width, height }, sign] = [regionOf(from, photo, show), edge === 'start' ? 1 : -1];
    const { zoom } = settleFraming(
      { ...from, zoom: from.zoom / Math.max(0.01, 1 + (sign * (dx / width + dy / height)) / 2) },
      photo,
      show,
    );
    const shift = (sign * (from.zoom / zoom - 1)) / 2;
    set({ x: from.x + (shift * width) / photo.width, y: from.y + (shift * height) / photo.height, zoom }, key);
  }

  function nudge(event: KeyboardEvent): void {
    if (!NUDGES[event.key] || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const { x = 0, y = 0, zoom = 0 } = NUDGES[event.key]!;
    const steps = event.shiftKey ? 5 : 1;
    set(
      { x: framing.x + x * steps, y: framing.y + y * steps, zoom: framing.zoom * (1 + zoom) },
      `keys ${slide.id} ${edge}`,
    );
  }

  const label = edge === 'start' ? 'Start' : 'End';
  const region = regionOf(framing, photo, show);
  return (
    <button
      type="button"
      className="region"
      data-edge={edge}
      aria-label={`${label} region: ${Math.round(framing.x * 100)}% across, ${Math.round(framing.y * 100)}% down, zoom ${framing.zoom.toFixed(2)}`}
      title="Drag it or its corner. Arrow keys move it; + and − zoom."
      // The smaller one lies on top, so that both can be reached.
      style={{ ...placed(region, stage), zIndex: Math.round(stage.width - region.width) + 1 }}
      onKeyDown={nudge}
      onPointerDown={({ clientX: x, clientY: y, target, currentTarget, pointerId, timeStamp }) => {
        currentTarget.setPointerCapture(pointerId);
        drag.current = {
          x,
          y,
          from: framing,
          resizes: (target as Element).matches('.region-handle'),
          key: `drag ${timeStamp}`,
        };
      }}
      onPointerMove={follow}
      onLostPointerCapture={() => (drag.current = undefined)}
    >
      <span className="region-label">{label}</span>
      <span className="region-handle" />
    </button>
  );
}

export function FramingEditor({ slide, show }: EditorProps): ReactNode {
  const { value: photo, error } = usePhoto(slide.path, 'working');
  if (error) return <Notice tone="error">{error}</Notice>;
  return (
    <div className="stage-room">
      <div className="stage" style={{ '--shape': show.width / show.height } as CSSProperties}>
        {photo && (
          <>
            <canvas
              ref={(canvas) => paint(canvas, photo)}
              style={placed(
                { x: 0, y: 0, width: photo.width, height: photo.height },
                regionOf(WHOLE_PHOTO, photo, show),
              )}
            />
            <RegionBox slide={slide} show={show} photo={photo} edge="start" />
            <RegionBox slide={slide} show={show} photo={photo} edge="end" />
          </>
        )}
      </div>
    </div>
  );
}
