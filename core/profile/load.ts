import fs from 'node:fs';
import path from 'node:path';
import { AsfError } from '../asf/error.js';
import { parseHeader, startsLikeAsf } from '../asf/header.js';
import { writeOutput, type OutputOptions } from '../io/output.js';
import { FileSource, readHeaderBytes } from '../io/source.js';
import { profileFromHeader } from './extract.js';
import type { Profile } from './model.js';
import { PRESETS } from './presets.js';
import { MAX_PRX_SIZE, parsePrx, serializePrx } from './prx.js';

/** Reads a .prx, or extracts the profile of an ASF file. The content decides which, not the name. */
export function readProfile(file: string, onWarning?: (message: string) => void): Profile {
  using source = new FileSource(file);
  if (!startsLikeAsf(source.read(0, 16))) return parsePrx(source.read(0, MAX_PRX_SIZE + 1), onWarning);
  return profileFromHeader(parseHeader(readHeaderBytes(source)), path.parse(file).name);
}

/** Takes a file or the id of a preset. A file of that name wins. */
export function loadProfile(fileOrPreset: string, onWarning?: (message: string) => void): Profile {
  const found = fs.statSync(fileOrPreset, { throwIfNoEntry: false });
  const preset = PRESETS.find(({ id }) => id === fileOrPreset.toLowerCase());
  if (preset && !found?.isFile()) return structuredClone(preset.profile);
  if (found || /[./\\]/.test(fileOrPreset)) return readProfile(fileOrPreset, onWarning);
  const ids = PRESETS.map(({ id }) => id).join(', ');
  throw new AsfError('not-found', `no such file or preset; the presets are ${ids}`);
}

export function saveProfile(profile: Profile, file: string, options?: OutputOptions): Promise<void> {
  return writeOutput(file, serializePrx(profile), options);
}
