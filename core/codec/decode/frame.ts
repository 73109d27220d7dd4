// One picture of a file, as bytes or as an image file.
import path from 'node:path';
import { AsfError } from '../../asf/error.js';
import type { StreamInfo } from '../../asf/layout.js';
import { formatTime } from '../../asf/time.js';
import { writeOutput } from '../../io/output.js';
import { openFile, type FilePresentation } from '../../read/file.js';
import { findFrame, findTimecode, noSuchFrame, noSuchTimecode, type TimecodeQuery } from '../../read/frames.js';
import { holdsPictures, mainStream, streamNumbered } from '../../read/outputs.js';
import { markerTime } from '../../read/position.js';
import { loadAv } from '../av.js';
import { ImageEncoder, type ImageType } from './image.js';
import { pictureOf } from './picture.js';
import { displaySize, Scaler } from './scale.js';
import { StillDecoder } from './stills.js';
import type { Picture, PictureOptions } from './types.js';
import type { DecodedFrame } from './video.js';

/** Frames and markers count from 0. No index is needed, though one makes frames and timecodes quicker to find. */
export type FramePosition = { timeMs: number } | { frame: number } | { marker: number } | { timecode: TimecodeQuery };

export interface FrameOptions {
  /** Default: the video that a player would show. */
  stream?: number;
  signal?: AbortSignal;
}

export interface SaveFrameOptions extends FrameOptions {
  /** Stretches a picture whose pixels are not square. Otherwise their shape is only recorded in the image. */
  squarePixels?: boolean;
  force?: boolean;
}

const IMAGE_TYPES: Record<string, ImageType> = { '.png': 'png', '.jpg': 'jpeg', '.jpeg': 'jpeg' };
/** How long a last picture of unknown duration counts as being on show. */
const LAST_PICTURE_MS = 1000;

export function pictureStream(file: FilePresentation, number?: number): StreamInfo {
  const stream = number === undefined ? mainStream(file, 'pictures') : streamNumbered(file.layout, number);
  if (stream && holdsPictures(stream)) return stream;
  throw new AsfError(
    'no-video',
    stream ? `stream ${number} is not video` : 'the file has no video, so it has no frames',
  );
}

export function timeOfPosition(file: FilePresentation, stream: StreamInfo, position: FramePosition): number {
  if ('timeMs' in position) return position.timeMs;
  if ('marker' in position) return markerTime(file, position.marker);
  const sample =
    'frame' in position
      ? findFrame(file, stream.number, position.frame)
      : findTimecode(file, stream, position.timecode);
  if (!sample) throw 'frame' in position ? noSuchFrame(position.frame) : noSuchTimecode(position.timecode);
  return sample.timeMs;
}

async function withFrame<T>(
  file: FilePresentation,
  position: FramePosition,
  options: FrameOptions,
  use: (decoded: DecodedFrame, stream: number) => T,
): Promise<T> {
  const stream = pictureStream(file, options.stream);
  using stills = new StillDecoder(await loadAv(), file, stream);
  const timeMs = timeOfPosition(file, stream, position);
  const decoded = await stills.at(timeMs, options.signal);
  const pictureEndMs = decoded.timeMs + (decoded.durationMs || LAST_PICTURE_MS);
  const { durationMs } = file.layout;
  const declaredEndMs = file.extent.truncated ? 0 : durationMs;
  const lastShownMs = declaredEndMs > decoded.timeMs ? declaredEndMs : pictureEndMs;
  if (timeMs > lastShownMs && !(await stills.after(timeMs, options.signal))) {
    throw new AsfError('out-of-range', `${formatTime(timeMs)} is past the end, which is at ${formatTime(lastShownMs)}`);
  }
  return use(decoded, stream.number);
}

/** The picture that is on show at a position. */
export async function readFrame(
  file: FilePresentation,
  position: FramePosition,
  options: FrameOptions & PictureOptions = {},
): Promise<Picture> {
  const av = await loadAv();
  using scaler = new Scaler(av);
  return await withFrame(file, position, options, (decoded, stream) => pictureOf(av, scaler, stream, decoded, options));
}

/** Saves the picture at a position as PNG or JPEG, by the suffix of `output`. */
export async function saveFrame(
  input: string,
  output: string,
  position: FramePosition,
  options: SaveFrameOptions = {},
): Promise<{ timeMs: number; width: number; height: number }> {
  const type = IMAGE_TYPES[path.extname(output).toLowerCase()];
  if (!type) throw new AsfError('unsupported-format', `the name of the picture must end in .png or .jpg: ${output}`);
  using file = openFile(input);
  using encoder = new ImageEncoder(await loadAv(), type);
  const { image, ...saved } = await withFrame(file, position, options, ({ frame, timeMs, pixelAspect }) => {
    const { width, height } = options.squarePixels ? displaySize(frame, pixelAspect) : frame;
    const aspect = options.squarePixels ? undefined : pixelAspect;
    return { image: encoder.encode(frame, { width, height }, aspect), timeMs: Math.max(0, timeMs), width, height };
  });
  await writeOutput(output, image, { force: options.force, inputs: [input] });
  return saved;
}
