import { useLayoutEffect, useRef, useSyncExternalStore, type ComponentProps, type ReactNode } from 'react';

export interface Easel {
  context: CanvasRenderingContext2D;
  /** In device pixels, as is all drawing. */
  width: number;
  height: number;
  /** The colour that a variable of the theme has now. */
  colour(variable: string): string;
}

const darkScheme = matchMedia('(prefers-color-scheme: dark)');

function watchTheme(onChange: () => void): () => void {
  const observer = new MutationObserver(onChange);
  observer.observe(document.documentElement, { attributeFilter: ['data-theme'] });
  darkScheme.addEventListener('change', onChange);
  return () => {
    observer.disconnect();
    darkScheme.removeEventListener('change', onChange);
  };
}

interface LaneCanvasProps extends ComponentProps<'canvas'> {
  label: string;
  width: number;
  height: number;
  draw(easel: Easel): void;
}

/** Fills a lane, and is drawn afresh at each render and each change of theme. */
export function LaneCanvas({ label, width, height, draw, ...rest }: LaneCanvasProps): ReactNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  const theme = useSyncExternalStore(
    watchTheme,
    () => `${document.documentElement.dataset.theme} ${darkScheme.matches}`,
  );
  const size = { width: Math.round(width * devicePixelRatio), height: Math.round(height * devicePixelRatio) };
  const colours = useRef(new Map<string, string>());
  useLayoutEffect(() => {
    const element = canvas.current!;
    const context = element.getContext('2d')!;
    const colour = (variable: string): string => {
      // A canvas cannot resolve light-dark(), but a style can. Asking makes the browser recompute styles.
      if (!colours.current.has(theme + variable)) {
        element.style.color = `var(${variable})`;
        colours.current.set(theme + variable, getComputedStyle(element).color);
      }
      return colours.current.get(theme + variable)!;
    };
    context.reset();
    draw({ context, ...size, colour });
  });
  return <canvas ref={canvas} className="lane-canvas" role="img" aria-label={label} {...size} {...rest} />;
}
