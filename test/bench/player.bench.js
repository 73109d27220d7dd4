import { ffmpeg, largeFile, measure, median, report } from './harness.js';
import { lecture, zoomAndPan } from './timeline.js';
import { lanesFilled, withWindow } from './window.js';

const SCRUBS = 21;

/** Clicks the ruler, and gives the time from there until the picture has been drawn. */
async function scrub(page, share) {
  const { x, y, width } = await page.locator('.ruler').boundingBox();
  const drawn = await page.evaluateHandle(() => {
    const { document, MutationObserver } = globalThis;
    const canvas = document.querySelector('canvas[data-time-ms]');
    let pressed;
    document.addEventListener('pointerdown', () => (pressed = performance.now()), { once: true, capture: true });
    const result = new Promise((resolve) => {
      const report = () => resolve({ seconds: (performance.now() - pressed) / 1000, timeMs: canvas.dataset.timeMs });
      new MutationObserver(report).observe(canvas, { attributeFilter: ['data-time-ms'] });
    });
    return { result };
  });
  await page.mouse.click(x + width * share, y + 10);
  return drawn.evaluate(({ result }) => result);
}

async function scrubbing() {
  const file = largeFile(100);
  const [ours, theirs] = [[], []];
  await withWindow([file], async ({ page }) => {
    await lanesFilled(page);
    for (let i = 1; i <= SCRUBS; i++) {
      const { seconds, timeMs } = await scrub(page, 0.02 + ((i * 0.618) % 1) * 0.96);
      ours.push(seconds);
      theirs.push(measure(ffmpeg('-ss', `${timeMs}ms`, '-i', file, '-frames:v', '1', '-f', 'null', '-')).seconds);
    }
  });
  const detail = `${median(ours).toFixed(3)} s against ${median(theirs).toFixed(3)} s`;
  report('a scrub in 720p, from click to picture, time against ffmpeg -ss', median(ours) / median(theirs), {
    atMost: 0.5,
    detail,
  });
}

export default async function () {
  await scrubbing();
  const [long, short] = [await zoomAndPan(lecture(180, 1000)), await zoomAndPan(lecture(18, 100))];
  const detail = `${long.toFixed(1)} ms against ${short.toFixed(1)} ms`;
  report('a timeline frame with 3 hours and 1,000 markers, work against a tenth of that', long / short, {
    atMost: 2,
    detail,
  });
  report('that frame, share of what a 60 Hz screen allows', long / (1000 / 60), { atMost: 1 });
}
