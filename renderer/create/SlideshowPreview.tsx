import { Pause, Play } from 'lucide-react';
import { useEffect, useMemo, useRef, type CSSProperties, type ReactNode } from 'react';
import { formatDuration, formatTime } from '../../core/asf/time.js';
import { createBitmap } from '../../core/codec/video-image/bitmap.js';
import { Compositor } from '../../core/codec/video-image/renderer.js';
import { drawMoment, momentAt, slideTimes } from '../../core/codec/video-image/slideshow.js';
import { useApp } from '../app/store.js';
import { Button } from '../ui/Button.js';
import { attempt } from '../ui/toasts.js';
import { loadPhoto, paint } from './photos.js';
import { playSound } from './slideshow-sound.js';
import { useSlideshow, type Show } from './slideshow-store.js';

const PREVIEW_PIXELS = 640 * 360;
/** Stands in for a photo that cannot be read. The list says which. */
const MISSING = createBitmap(16, 9);

export function togglePreview(): void {
  useSlideshow.setState(({ playing, timeMs, present }) => ({
    playing: !playing,
    timeMs: timeMs < slideTimes(present.slides).at(-1)! ? timeMs : 0,
  }));
}

function usePlayback(audio: string | undefined, endMs: number): void {
  const visible = useApp((state) => state.view === 'create');
  const playing = useSlideshow((state) => state.playing) && visible;
  useEffect(() => {
    if (!playing) return;
    const stop = new AbortController();
    const origin = performance.now() - useSlideshow.getState().timeMs;
    const timeNow = (): number => Math.min(endMs, performance.now() - origin);
    const step = (): void => {
      if (stop.signal.aborted || !useSlideshow.getState().playing) return;
      useSlideshow.setState({ timeMs: timeNow(), playing: timeNow() < endMs });
      requestAnimationFrame(step);
    };
    requestAnimationFrame(step);
    if (audio) attempt(() => playSound(audio, timeNow, stop.signal));
    return () => stop.abort();
  }, [playing, audio, endMs]);
}

export function SlideshowPreview({ show }: { show: Show }): ReactNode {
  const { slides, width, height, audio } = show;
  const canvas = useRef<HTMLCanvasElement>(null);
  const times = useMemo(() => slideTimes(slides), [slides]);
  const endMs = times.at(-1)!;
  const timeMs = useSlideshow((state) => Math.min(endMs, state.timeMs));
  const playing = useSlideshow((state) => state.playing);
  const compositor = useMemo(() => {
    const scale = Math.min(1, Math.sqrt(PREVIEW_PIXELS / (width * height)));
    return new Compositor(Math.round(width * scale), Math.round(height * scale));
  }, [width, height]);
  usePlayback(audio, endMs);

  useEffect(() => {
    let current = true;
    const moment = momentAt(slides, times, timeMs);
    const photoOf = (index: number): Promise<typeof MISSING> | typeof MISSING =>
      slides[index] ? loadPhoto(slides[index].path, 'working').catch(() => MISSING) : MISSING;
    void Promise.all([photoOf(moment.index), photoOf(moment.inTransition ? moment.index - 1 : -1)]).then(
      ([photo, before]) => {
        if (!current) return;
        paint(
          canvas.current,
          drawMoment(compositor, slides, moment, (index) => (index === moment.index ? photo : before)),
        );
        void photoOf(moment.index + 1);
      },
    );
    return () => void (current = false);
  }, [compositor, slides, times, timeMs]);

  return (
    <>
      <div className="stage-room">
        <canvas
          ref={canvas}
          className="stage"
          role="img"
          aria-label="Preview"
          style={{ '--shape': width / height } as CSSProperties}
        />
      </div>
      <div className="toolbar bottom preview-bar">
        <Button icon={playing ? Pause : Play} iconOnly onClick={togglePreview}>
          {playing ? 'Pause the preview' : 'Play the preview'}
        </Button>
        <input
          type="range"
          className="spacer"
          aria-label="Position in the slideshow"
          aria-valuetext={formatTime(timeMs)}
          max={endMs}
          step={100}
          value={timeMs}
          onChange={({ target }) => useSlideshow.setState({ timeMs: target.valueAsNumber, playing: false })}
        />
        <span className="numeric muted">
          {formatDuration(timeMs)} / {formatDuration(endMs)}
        </span>
      </div>
    </>
  );
}
