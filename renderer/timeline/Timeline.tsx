import { useEffect, useLayoutEffect, useRef, type PointerEvent, type ReactNode } from 'react';
import { formatTime } from '../../core/asf/time.js';
import { CommandButton } from '../app/CommandButton.js';
import { contributed, type DocumentProps } from '../app/contributions.js';
import type { OpenDocument } from '../editor/documents.js';
import { ErrorBoundary } from '../ui/ErrorBoundary.js';
import { seek, setViewport, showFile, useTimeline } from './store.js';
import './timeline.css';
import { panTo, rulerTicks, timeAt, xOf, zoom, type Viewport } from './viewport.js';

const RULER_HEIGHT = 22;
/** The toolbar and the scroll bar. */
const CHROME_HEIGHT = 38 + 15;

function lanesOf(document: OpenDocument) {
  return contributed('lanes').filter((lane) => lane.shows?.(document) ?? true);
}

/** The height at which every lane shows. */
export function timelineHeight(document: OpenDocument): number {
  return lanesOf(document).reduce((sum, lane) => sum + lane.height, RULER_HEIGHT + CHROME_HEIGHT);
}

function Playhead(): ReactNode {
  const x = useTimeline(({ viewport, playheadMs }) => Math.min(xOf(viewport, playheadMs), viewport.width - 1));
  const inView = useTimeline(({ viewport, playheadMs }) => playheadMs <= viewport.startMs + viewport.spanMs);
  return <div className="playhead" hidden={!inView} style={{ transform: `translateX(${x}px)` }} />;
}

function Clock(): ReactNode {
  return <span className="numeric">{formatTime(useTimeline((state) => state.playheadMs))}</span>;
}

function ScrollBar({ viewport }: { viewport: Viewport }): ReactNode {
  const { startMs, spanMs, totalMs, width } = viewport;
  return (
    <input
      className="timeline-scroll"
      type="range"
      aria-label="Scroll the timeline"
      aria-valuetext={formatTime(startMs)}
      max={totalMs - spanMs}
      step="any"
      value={startMs}
      disabled={spanMs >= totalMs}
      ref={(element) => element?.style.setProperty('--thumb', `${Math.max(24, (spanMs / totalMs) * width)}px`)}
      onChange={(event) => setViewport((current) => panTo(current, event.target.valueAsNumber))}
    />
  );
}

function Lanes({ document }: DocumentProps): ReactNode {
  const viewport = useTimeline((state) => state.viewport);
  const isCurrent = useTimeline((state) => state.path === document.path);
  const track = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => showFile(document.path, document.endMs), [document.path, document.endMs]);
  useEffect(() => {
    const element = track.current!;
    const observer = new ResizeObserver(
      () => element.clientWidth > 0 && setViewport((each) => ({ ...each, width: element.clientWidth })),
    );
    const onWheel = (event: WheelEvent): void => {
      event.preventDefault();
      const sideways = event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY);
      const x = event.clientX - element.getBoundingClientRect().left;
      setViewport((each) =>
        sideways
          ? panTo(each, timeAt(each, event.deltaX || event.deltaY))
          : zoom(each, 2 ** (-event.deltaY / 240), timeAt(each, x)),
      );
    };
    observer.observe(element);
    // React's own wheel listener is passive, and could not keep Ctrl+wheel from zooming the page.
    element.addEventListener('wheel', onWheel, { passive: false });
    return () => {
      observer.disconnect();
      element.removeEventListener('wheel', onWheel);
    };
  }, []);

  function scrub(event: PointerEvent<HTMLElement>): void {
    const element = event.currentTarget;
    // The pointer is captured by the lane under it, so that a double click still reaches that lane.
    if (event.type === 'pointerdown' && event.target instanceof Element)
      event.target.setPointerCapture(event.pointerId);
    else if (!(event.target instanceof Element && event.target.hasPointerCapture(event.pointerId))) return;
    if (event.buttons & 4) setViewport((each) => panTo(each, timeAt(each, -event.movementX)));
    else if (event.buttons & 1) seek(timeAt(viewport, event.clientX - element.getBoundingClientRect().left));
  }

  const lanes = lanesOf(document);
  const ready = isCurrent && viewport.width > 0;
  return (
    <>
      <div className="timeline-lanes scroll" tabIndex={0} role="group" aria-label="Lanes">
        <div className="timeline-labels" style={{ paddingTop: RULER_HEIGHT }}>
          {lanes.map(({ id, label, height }) => (
            <div key={id} style={{ height }}>
              {label}
            </div>
          ))}
        </div>
        <div ref={track} className="timeline-track" onPointerDown={scrub} onPointerMove={scrub}>
          <div className="ruler" style={{ height: RULER_HEIGHT }} aria-hidden>
            {ready &&
              rulerTicks(viewport).map(({ timeMs, label }) => (
                <span key={timeMs} style={{ left: xOf(viewport, timeMs) }}>
                  {label}
                </span>
              ))}
          </div>
          {lanes.map(({ id, label, height, component: Lane }) => (
            <div key={id} className="lane" role="group" aria-label={`${label} lane`} style={{ height }}>
              <ErrorBoundary key={document.path}>
                {ready && <Lane document={document} viewport={viewport} />}
              </ErrorBoundary>
            </div>
          ))}
          <Playhead />
        </div>
      </div>
      <ScrollBar viewport={viewport} />
    </>
  );
}

export function Timeline({ document }: DocumentProps): ReactNode {
  const [Transport = Clock] = contributed('transports');
  return (
    <section className="pane timeline" aria-label="Timeline">
      <div className="toolbar">
        <Transport document={document} />
        <span className="spacer" />
        {contributed('timelineTools').map((Tool, i) => (
          <Tool key={i} document={document} />
        ))}
        <CommandButton id="timeline.zoomOut" iconOnly />
        <CommandButton id="timeline.zoomIn" iconOnly />
        <CommandButton id="timeline.fit" iconOnly />
      </div>
      <Lanes document={document} />
    </section>
  );
}
