import { useCallback, useLayoutEffect, useState, type RefObject } from 'react';

export const ROW_HEIGHT = 26;
const OVERSCAN = 8;
/** Browsers cannot lay out more than about 33 million device pixels, so a taller list scrolls in larger steps. */
const MAX_HEIGHT = 6_000_000;

export interface RowWindow {
  height: number;
  /** The rows to render; `to` is not included. */
  from: number;
  to: number;
  topOf(index: number): number;
  reveal(index: number): void;
}

/** Row pixels for each scrolled pixel. */
function scaleOf(count: number, viewport: number): number {
  return count * ROW_HEIGHT > MAX_HEIGHT ? (count * ROW_HEIGHT - viewport) / (MAX_HEIGHT - viewport) : 1;
}

/** Which rows of equal height are in view below a heading of one row, in a time that does not grow with their number. */
export function useRowWindow(scroller: RefObject<HTMLElement | null>, count: number, atEnd = false): RowWindow {
  const [{ scrollTop: measuredTop, viewport }, setMeasures] = useState({ scrollTop: 0, viewport: 0 });
  useLayoutEffect(() => {
    const element = scroller.current;
    if (!element) return;
    const measure = (): void =>
      setMeasures({ scrollTop: element.scrollTop, viewport: Math.max(0, element.clientHeight - ROW_HEIGHT) });
    const observer = new ResizeObserver(measure);
    observer.observe(element);
    element.addEventListener('scroll', measure);
    measure();
    return () => {
      observer.disconnect();
      element.removeEventListener('scroll', measure);
    };
  }, [scroller]);

  const height = Math.min(count * ROW_HEIGHT, MAX_HEIGHT);
  const endTop = Math.max(0, height - viewport);
  useLayoutEffect(() => {
    if (atEnd) scroller.current?.scrollTo({ top: endTop });
  }, [atEnd, endTop, scroller]);

  const reveal = useCallback(
    (index: number) => {
      const element = scroller.current;
      if (!element?.clientHeight) return;
      const shown = element.clientHeight - ROW_HEIGHT;
      const scale = scaleOf(count, shown);
      const [highest, lowest] = [(index * ROW_HEIGHT) / scale, ((index + 1) * ROW_HEIGHT - shown) / scale];
      element.scrollTop = Math.min(Math.floor(highest), Math.max(element.scrollTop, Math.ceil(lowest)));
    },
    [count, scroller],
  );

  const scrollTop = atEnd ? endTop : Math.min(measuredTop, endTop);
  const offset = Math.round(scrollTop * scaleOf(count, viewport));
  return {
    height,
    from: Math.max(0, Math.floor(offset / ROW_HEIGHT) - OVERSCAN),
    to: Math.min(count, Math.ceil((offset + viewport) / ROW_HEIGHT) + OVERSCAN),
    topOf: (index) => index * ROW_HEIGHT - offset + Math.round(scrollTop),
    reveal,
  };
}
