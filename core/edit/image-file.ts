import { AsfError } from '../asf/error.js';
import { formatBytes } from '../asf/units.js';
import { FileSource } from '../io/source.js';
import { MAX_PICTURE_SIZE, pictureFromImage } from './picture.js';

/** Refuses a file that is too large or no image before reading all of it. */
export function readImageFile(path: string): Uint8Array {
  using source = new FileSource(path);
  pictureFromImage(source.read(0, 16));
  if (source.size > MAX_PICTURE_SIZE) {
    throw new AsfError(
      'too-large',
      `a picture may take ${formatBytes(MAX_PICTURE_SIZE)}, and this takes ${formatBytes(source.size)}`,
    );
  }
  return source.read(0, source.size).slice();
}
