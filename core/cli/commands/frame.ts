import { formatTime } from '../../asf/time.js';
import { tryParseTimecode } from '../../asf/timecode.js';
import { saveFrame, type FramePosition } from '../../codec/decode/frame.js';
import {
  defineCommand,
  integerArgument,
  jsonFlag,
  outputFlags,
  required,
  timeArgument,
  usageError,
} from '../command.js';
import { streamArgument } from '../reading.js';
import { forEachFile, print, printJson, stopSignal } from '../terminal.js';

function positionOf(flags: Record<'at' | 'frame' | 'marker' | 'timecode', string | undefined>): FramePosition {
  const { at, frame, marker, timecode = '' } = flags;
  if ([at, frame, marker, flags.timecode].filter((each) => each !== undefined).length !== 1) {
    throw usageError('give one of --at, --frame, --marker and --timecode');
  }
  if (at !== undefined) return { timeMs: timeArgument(at) };
  if (frame !== undefined) return { frame: integerArgument(frame, '--frame') };
  if (marker !== undefined) return { marker: integerArgument(marker, '--marker') };
  const parsed = tryParseTimecode(timecode);
  if (!parsed) throw usageError(`"${timecode}" is not a timecode like 01:13:35:12`);
  return { timecode: parsed };
}

export default defineCommand({
  summary: 'Saves one frame as a PNG or JPEG picture',
  operands: 'FILE',
  flags: {
    at: { value: 'TIME', help: 'the frame that is on show at this time' },
    frame: { value: 'N', help: 'the frame with this number, counted from 0' },
    marker: { value: 'INDEX', help: 'the frame at this marker, counted from 0' },
    timecode: { value: 'TC', help: 'the frame with this SMPTE timecode, such as 01:13:35:12' },
    stream: { value: 'N', help: 'the video stream, where there are several' },
    'square-pixels': { help: 'stretch the picture to the shape in which it is shown' },
    ...outputFlags,
    ...jsonFlag,
  },
  run(paths, flags) {
    const position = positionOf(flags);
    const output = required(flags.output, '-o');
    const options = { stream: streamArgument(flags.stream), squarePixels: flags['square-pixels'], force: flags.force };
    return forEachFile(paths, async (path) => {
      const saved = await saveFrame(path, output, position, { ...options, signal: stopSignal() });
      if (flags.json) printJson({ path: output, ...saved });
      else print(`${output}: the frame at ${formatTime(saved.timeMs)}, ${saved.width}×${saved.height}`);
    });
  },
});
