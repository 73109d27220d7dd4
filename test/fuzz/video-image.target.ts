import { parseSlideshow } from '../../core/codec/video-image/project.js';
import {
  effectAt,
  parseVideoImageSample,
  serializeVideoImageSample,
  TRANSITION_NAMES,
  VideoImageRenderer,
} from '../../core/codec/video-image/public.js';
import { grey, version1, version2 } from '../core/codec/video-image/samples.js';

const size = { width: 2, height: 2 };
const motion = { scaleX: 2, scaleY: 2, offsetX: 1, offsetY: -1 };
const framing = { x: 0.5, y: 0.5, zoom: 1 };
const slides = [
  {
    path: 'a.png',
    durationMs: 1000,
    start: framing,
    end: framing,
    transition: { name: 'slide', durationMs: 500, direction: 2 },
  },
];
const project = { format: 'asf-workbench-slideshow', version: 1, width: 16, height: 16, frameRate: 25, slides };

export default {
  seeds: () => [
    serializeVideoImageSample(
      version1({ image: grey(9), usesPrevious: true, current: { motion, blend: 0.5 }, previous: { blend: 0.5 } }),
    ),
    ...TRANSITION_NAMES.map((name) =>
      serializeVideoImageSample(version2({ image: grey(9), usesPrevious: true, effect: effectAt(name, 0.5, size) })),
    ),
    new TextEncoder().encode(JSON.stringify(project)),
  ],
  run(bytes: Uint8Array) {
    if (bytes[0] === 0x7b) return parseSlideshow(new TextDecoder().decode(bytes), '.');
    const renderer = new VideoImageRenderer(size);
    renderer.render(version2({ image: grey(200) }));
    return renderer.render(parseVideoImageSample(bytes));
  },
};
