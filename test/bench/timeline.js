// Long files with many markers, and what they cost the timeline.
import fs from 'node:fs';
import { asfw, execute, ffmpeg, input } from './harness.js';
import { lanesFilled, withWindow } from './window.js';

/** A small video with sound, this long, with markers spread evenly. */
export function lecture(minutes, markers) {
  const sources =
    '-f lavfi -i testsrc2=s=320x180:r=25:d=60 -f lavfi -i anoisesrc=d=60:c=pink:r=44100,tremolo=f=0.3:d=1';
  const minute = input('lecture-minute.wmv', (file) =>
    execute(ffmpeg(...`${sources} -c:v wmv2 -b:v 150k -g 100 -c:a wmav2 -b:a 48k`.split(' '), file)),
  );
  return input(`lecture-${minutes}-${markers}.wmv`, (file) => {
    execute(ffmpeg('-stream_loop', String(minutes - 1), '-i', minute, '-c', 'copy', file));
    if (markers === 0) return;
    const list = `${file}.csv`;
    const rows = Array.from(
      { length: markers },
      (_, i) => `${((i * minutes * 59) / markers).toFixed(1)},Chapter ${i + 1}`,
    );
    fs.writeFileSync(list, ['time,name', ...rows].join('\n'));
    execute(asfw('marker', 'import', file, list));
    fs.rmSync(list);
  });
}

/** The page's own processor time for each frame of zooming and panning, in milliseconds. */
export function zoomAndPan(file) {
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
