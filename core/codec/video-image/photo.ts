import { AsfError } from '../../asf/error.js';
import { FileSource } from '../../io/source.js';
import type { Av } from '../av.js';
import { fitWithin, type Size } from '../decode/scale.js';
import { Container } from '../encode/container.js';
import { FilterChain } from '../encode/filter.js';
import { aboutFile } from '../encode/messages.js';
import { bitmapFromRgba, type Bitmap } from './bitmap.js';

/** A photo the right way up, made smaller if it does not fit `box`. A film gives its first frame. */
export function loadPhoto(av: Av, path: string, box: Size): Bitmap {
  try {
    // For its errors, which are clearer than FFmpeg's.
    new FileSource(path)[Symbol.dispose]();
    using container = new Container(av, path);
    const stream = container.streams.find(({ codecpar }) => codecpar.codecType === av.AVMEDIA_TYPE_VIDEO);
    for (const { frame } of stream ? container.frames(stream.index, () => undefined) : []) {
      const { width, height } = fitWithin(frame, box);
      using chain = new FilterChain(av, frame, [
        ['scale', `${width}:${height}:flags=bicubic+full_chroma_int+accurate_rnd`],
        ['format', 'rgba'],
      ]);
      return bitmapFromRgba(chain.push(frame).next().value!.toBuffer(), width, height);
    }
    throw new AsfError('not-an-image', 'it is not a picture that can be read');
  } catch (error) {
    throw aboutFile(path, error);
  }
}

/** Gives the shape of a photo, which is all that its framing depends on. */
export function photoShape(av: Av, path: string): Size {
  const { width, height } = loadPhoto(av, path, { width: 512, height: 512 });
  return { width, height };
}
