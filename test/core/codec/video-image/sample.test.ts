import { describe, expect, it } from 'vitest';
import {
  parseVideoImageSample,
  serializeVideoImageSample,
  VideoImageRenderer,
  type Bitmap,
} from '../../../../core/codec/video-image/public.js';
import { grey, version1, version2, view } from './samples.js';

const levels = ({ pixels }: Bitmap) => [...pixels].map((pixel) => pixel & 255);
const effect = (type: number, ...parameters: number[]) => ({ effect: { type, parameters } });

describe('the structures', () => {
  it('version 2 has its fields where the SDK has them', () => {
    const current = { imageWidth: 2, imageHeight: 1, region: { x: 0.5, y: 1.5, width: 2.5, height: 3.5 }, blend: 0.75 };
    const sample = version2({
      image: grey(7, 2, 1),
      usesPrevious: true,
      keepPrevious: true,
      viewportWidth: 320,
      viewportHeight: 240,
      current,
      previous: view(8, 9, 0.25),
      ...effect(12, 160, 120, 30, 1),
    });
    const bytes = Buffer.from(serializeVideoImageSample(sample));
    const fields = [...'uuuuuuufffffuufffffuufffffu'].map((type, i) =>
      type === 'u' ? bytes.readUInt32LE(i * 4) : bytes.readFloatLE(i * 4),
    );
    expect(fields).toEqual([
      0x1d4a45f3, 108, 15, 320, 240, 2, 1, 0.5, 1.5, 2.5, 3.5, 0.75, 8, 9, 0, 0, 8, 9, 0.25, 12, 4, 160, 120, 30, 1, 0,
      1,
    ]);
    expect(parseVideoImageSample(new Uint8Array(bytes))).toEqual(sample);
  });

  it('version 1 has its fields where the SDK has them, in 16.16', () => {
    const motion = { scaleX: 1.5, scaleY: 2, offsetX: -3, offsetY: 0.25 };
    const sample = version1({ usesPrevious: true, current: { motion, blend: 0.25 }, previous: { blend: 0.75 } });
    const bytes = serializeVideoImageSample(sample);
    expect([...new Int32Array(bytes.slice().buffer)]).toEqual([
      0x1d4a45f2, 84, 14, 5, 98_304, 0, -196_608, 0, 131_072, 16_384, 16_384, 0, 4, 65_536, 0, 0, 0, 65_536, 0, 49_152,
      0,
    ]);
    expect(parseVideoImageSample(bytes)).toEqual(sample);
  });

  it.each([
    [version2({ output: false }), 'asks for no output'],
    [version2({ usesCurrent: false }), 'uses neither image'],
    [version2({ image: grey(1, 3, 2) }), 'takes 12 bytes, not 18'],
    [version2({ usesPrevious: true, previous: view() }), 'blends total 2'],
    [version2({ current: view(0) }), 'region of the current image is empty'],
    [version2({ viewportWidth: 0 }), 'viewport'],
    [version2(effect(22)), 'no transition 22'],
    [version2(effect(12, 1, 1)), 'circle takes 3 parameters'],
    [version2(effect(31, 1, 1, 91)), 'angle of wheel'],
    [version2(effect(24, 1, 4)), 'direction of reveal'],
    [version2(effect(18, 90, 2)), 'composition of flip'],
    [version1({ current: { motion: { scaleX: 0, scaleY: 1, offsetX: 0, offsetY: 0 } } }), 'scales above 0'],
  ])('refuses an invalid sample: %#', (sample, message) => {
    expect(() => serializeVideoImageSample(sample)).toThrow(message);
  });

  it.each([
    [0, 'magic number'],
    [4, 'has 84 bytes, not 2'],
    [12, 'rotation'],
  ])('refuses a wrong byte at %i', (at, message) => {
    expect(() => parseVideoImageSample(serializeVideoImageSample(version1()).with(at, 2))).toThrow(message);
  });
});

describe('rendering', () => {
  const renderer = () => new VideoImageRenderer({ width: 2, height: 2 });
  const onlyPrevious = { usesCurrent: false, usesPrevious: true };

  it('reads blue, green and red from the bottom row up, and stretches a region over the frame', () => {
    const image = Uint8Array.of(0, 0, 30, 0, 0, 40, 0, 0, 10, 0, 0, 20);
    const own = renderer();
    expect(levels(own.render(version2({ image })))).toEqual([10, 20, 30, 40]);
    const moved = (x: number) => version2({ current: { ...view(), region: { x, y: 0, width: 2, height: 2 } } });
    expect(levels(own.render(moved(1)))).toEqual([20, 0, 40, 0]);
    expect(levels(own.render(moved(0.5)))[0]).toBe(15);
    expect(levels(own.render(version2({ viewportWidth: 1, viewportHeight: 1 })))).toEqual([25]);
  });

  it('averages detail that is finer than the frame', () => {
    const image = Uint8Array.from({ length: 64 * 64 * 3 }, (_, i) => (Math.floor(i / 3) % 4 === 0 ? 200 : 0));
    expect(levels(renderer().render(version2({ image, current: view(64, 64) })))).toEqual([50, 50, 50, 50]);
  });

  it('makes the current image the previous one, unless the previous one is to be kept', () => {
    const own = renderer();
    own.render(version2({ image: grey(10) }));
    expect(() => own.render(version2(onlyPrevious))).toThrow('previous image, and there is none');
    expect(levels(own.render(version2({ image: grey(20), ...onlyPrevious })))[0]).toBe(10);
    expect(levels(own.render(version2({ image: grey(30), keepPrevious: true, ...onlyPrevious })))[0]).toBe(10);
    expect(levels(own.render(version2()))[0]).toBe(30);
    expect(levels(own.render(version2({ image: grey(40), ...onlyPrevious })))[0]).toBe(30);
    expect(() => own.render(version2({ current: view(4, 4) }))).toThrow('is 2×2, not 4×4');
  });

  it('repeats the last frame for a sample without output, but still takes its image', () => {
    const own = renderer();
    own.render(version2({ image: grey(10) }));
    expect(levels(own.render(version2({ image: grey(210), output: false, usesCurrent: false })))[0]).toBe(10);
    expect(
      levels(own.render(version2({ usesPrevious: true, current: view(2, 2, 0.25), previous: view(2, 2, 0.75) })))[0],
    ).toBe(60);
  });

  it('moves version 1 images on from the last frame, and blends them', () => {
    const own = new VideoImageRenderer({ width: 4, height: 1 });
    const image = Uint8Array.from([10, 20, 30, 40].flatMap((level) => [level, level, level]));
    const move = (offsetX: number, scaleX = 1) =>
      version1({ current: { motion: { scaleX, scaleY: 1, offsetX, offsetY: 0 } } });
    expect(levels(own.render({ ...move(1), image }))).toEqual([20, 30, 40, 0]);
    expect(levels(own.render(move(1)))).toEqual([30, 40, 0, 0]);
    expect(levels(own.render(move(-2, 2)))).toEqual([18, 23, 28, 33]);
    const blended = version1({
      image: grey(118, 4, 1),
      usesPrevious: true,
      current: { blend: 0.5 },
      previous: { blend: 0.5 },
    });
    expect(levels(own.render(blended))[0]).toBe(68);
  });
});
