import fs from 'node:fs';
import { asfw, execute, ffmpeg, input, largeFile, measure, median, report } from './harness.js';
import { lanesFilled, withWindow } from './window.js';

const SCRUBS = 21;

/** A small video with sound, this long, with a marker every 10.8 seconds. */
function lecture(minutes) {
  const sources =
    '-f lavfi -i testsrc2=s=320x180:r=25:d=60 -f lavfi -i anoisesrc=d=60:c=pink:r=44100,tremolo=f=0.3:d=1';
  const minute = input('lecture-minute.wmv', (file) =>
    execute(ffmpeg(...`${sources} -c:v wmv2 -b:v 150k -g 100 -c:a wmav2 -b:a 48k`.split(' '), file)),
  );
  return input(`lecture-${minutes}.wmv`, (file) => {
    execute(ffmpeg('-stream_loop', String(minutes - 1), '-i', minute, '-c', 'copy', file));
    const list = `${file}.csv`;
    const rows = Array.from(
      { length: Math.round((minutes * 60) / 10.8) },
      (_, i) => `${(i * 10.8).toFixed(1)},Chapter ${i + 1}`,
    );
    fs.writeFileSync(list, ['time,name', ...rows].join('\n'));
    execute(asfw('marker', 'import', file, list));
    fs.rmSync(list);
  });
}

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

/** The page's own processor time for each frame of zooming and panning, in milliseconds. */
function zoomAndPan(file) {
  return withWindow([file], async ({ page }) => {
    await lanesFilled(page);
    const session = await page.context().newCDPSession(page);
    await session.send('Performance.enable', { timeDomain: 'threadTicks' });
    const busySeconds = async () =>
      (await session.send('Performance.getMetrics')).metrics.find(({ name }) => name === 'TaskDuration').value;
    const before = await busySeconds();
    const frames = await page.locator('.timeline-track').evaluate(async (track) => {
      const { requestAnimationFrame, WheelEvent } = globalThis;
      const moves = [{ deltaY: -20 }, { deltaX: 15 }, { deltaX: -15 }, { deltaY: 20 }].flatMap((move) =>
        new Array(60).fill(move),
      );
      for (const move of moves) {
        track.dispatchEvent(new WheelEvent('wheel', { ...move, clientX: 1200, cancelable: true }));
        await new Promise(requestAnimationFrame);
      }
      return moves.length;
    });
    return (((await busySeconds()) - before) * 1000) / frames;
  });
}

export default async function () {
  await scrubbing();
  const [long, short] = [await zoomAndPan(lecture(180)), await zoomAndPan(lecture(18))];
  const detail = `${long.toFixed(1)} ms against ${short.toFixed(1)} ms`;
  report('a timeline frame with 3 hours and 1,000 markers, work against a tenth of that', long / short, {
    atMost: 2,
    detail,
  });
  report('that frame, share of what a 60 Hz screen allows', long / (1000 / 60), { atMost: 1 });
}
