import fs from 'node:fs';
import path from 'node:path';
import { codeOf } from '../../asf/error.js';
import { formatTime } from '../../asf/time.js';
import { tryParseTimecode } from '../../asf/timecode.js';
import { encode, type EncodeOptions } from '../../codec/encode/encode.js';
import type { InputMap, TrackChoice } from '../../codec/encode/mapping.js';
import { aboutFile } from '../../codec/encode/messages.js';
import { FITS } from '../../codec/encode/picture-shape.js';
import { probeSource } from '../../codec/encode/probe.js';
import { isFolder } from '../../io/walk.js';
import { loadProfile } from '../../profile/load.js';
import { profileInputs, suffixFor, type Profile } from '../../profile/model.js';
import { reportProfile } from '../../profile/report.js';
import { describeSubstitutions } from '../../profile/substitute.js';
import { streamSink } from '../../write/sink.js';
import { defineCommand, endsInSlash, jsonFlag, outputFlags, required, timeArgument, usageError } from '../command.js';
import { terminalProgress } from '../reading.js';
import {
  forEachFile,
  print,
  printJson,
  printTable,
  reportFailure,
  showProgress,
  stopSignal,
  warn,
} from '../terminal.js';

function mapArgument(texts: string[], profile: Profile): InputMap {
  const entries = texts.map((text): [number, TrackChoice | null] => {
    const [, stream, file, track] = /^(\d+)=(?:none|([1-9]\d*)(?::(\d+))?)$/.exec(text) ?? [];
    if (!stream) throw usageError(`"${text}" is not a mapping like 3=2, 3=2:1 or 3=none`);
    const input = profileInputs(profile).find((each) => each.streams.includes(Number(stream)));
    if (!input) throw usageError(`--map ${text}: the profile has no stream ${stream}`);
    return [input.number, file ? { file: Number(file) - 1, track: track ? Number(track) : undefined } : null];
  });
  return Object.fromEntries(entries);
}

function listTracks(files: string[], json: boolean): Promise<void> {
  return forEachFile(files, async (file) => {
    const source = await probeSource(file);
    if (json) return printJson(source, 'line');
    print(`${files.indexOf(file) + 1}  ${file}`);
    printTable(source.tracks.map((each) => [`${each.number}`, each.type, each.description, each.language ?? '']));
  });
}

async function encodeTo(
  output: string,
  files: string[],
  profile: Profile,
  options: EncodeOptions,
  json: boolean,
): Promise<void> {
  const target = output === '-' ? [streamSink(process.stdout, { keepOpen: true })] : output;
  const result = await encode(files, profile, target, { ...options, ...terminalProgress(output, options.signal) });
  const { durationMs, substitutions, warnings } = result;
  showProgress('');
  for (const each of describeSubstitutions(substitutions)) warn(each.replaceAll(' would ', ' had to '));
  for (const each of warnings) warn(each);
  if (output === '-') return;
  if (json)
    printJson({ output, durationMs, streams: reportProfile(result.profile).streams, substitutions, warnings }, 'line');
  else print(`${output}: ${formatTime(durationMs)}`);
}

export default defineCommand({
  summary: 'Encodes sound, video, pictures and captions with a profile',
  operands: 'INPUT...',
  flags: {
    profile: { value: 'PRX_OR_PRESET', help: 'a .prx, an ASF file to imitate, or one of "asfw profile presets"' },
    substitute: { help: 'accept the nearest codec or setting, and leave out streams that no input feeds' },
    ...outputFlags,
    output: {
      ...outputFlags.output,
      help: 'the file to write, - for standard output, or a folder to encode each input on its own',
    },
    map: { value: 'STREAM=INPUT[:TRACK]', repeats: true, help: 'feed a stream from the n-th input, or from "none"' },
    tracks: { help: 'only list the tracks of the inputs' },
    fit: { value: 'HOW', help: 'for a picture of another shape: keep (default), pad, crop or stretch' },
    duration: { value: 'TIME', help: 'encode only this much' },
    timecode: { value: 'TC', help: 'give the video SMPTE timecode from here on, such as 01:00:00:00' },
    'no-tags': { help: 'do not carry tags and cover art over' },
    'no-chapters': { help: 'do not carry chapters over as markers' },
    ...jsonFlag,
  },
  async run(files, flags) {
    if (flags.tracks) return listTracks(files, flags.json);
    const [name, output] = [required(flags.profile, '--profile'), required(flags.output, '-o')];
    const { substitute, force, timecode, json } = flags;
    const fit = FITS.find((each) => each === (flags.fit ?? 'keep'));
    if (!fit) throw usageError(`--fit must be one of ${FITS.join(', ')}`);
    if (timecode !== undefined && !tryParseTimecode(timecode)) throw usageError('--timecode must be like 01:00:00:00');
    const durationMs = flags.duration === undefined ? undefined : timeArgument(flags.duration);
    let profile: Profile;
    try {
      profile = loadProfile(name, (message) => warn(message, name));
    } catch (error) {
      throw aboutFile(name, error);
    }
    const carried = { tags: !flags['no-tags'], chapters: !flags['no-chapters'] };
    const options = {
      substitute,
      force,
      fit,
      timecode,
      durationMs,
      ...carried,
      map: mapArgument(flags.map, profile),
      signal: stopSignal(),
    };
    if (endsInSlash(output)) fs.mkdirSync(output, { recursive: true });
    if (!isFolder(output)) {
      return encodeTo(output, files, profile, options, json).catch((error: unknown) => {
        throw codeOf(error) === 'needs-substitution' ? aboutFile(name, error) : error;
      });
    }
    const written = new Set<string>();
    for (const file of files) {
      const target = path.join(output, path.parse(file).name + suffixFor(profile));
      // Two inputs of one name must not replace each other's result.
      const own = { ...options, force: force && !written.has(target) };
      written.add(target);
      await encodeTo(target, [file], profile, own, json).catch((error: unknown) =>
        reportFailure(aboutFile(file, error)),
      );
      if (options.signal.aborted) return;
    }
  },
});
