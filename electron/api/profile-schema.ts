// The shape of a profile as it arrives from the page. The core judges its values.
import { z } from 'zod';
import type { Profile } from '../../core/profile/model.js';
import { bytes } from './define.js';

const number = z.number();
const text = z.string();
const numbers = z.array(number).max(127);

const settings = {
  number,
  name: text,
  input: text,
  bitrate: number,
  bufferMs: number.optional(),
  rate: z.discriminatedUnion('mode', [
    z.object({ mode: z.enum(['constant', 'variable']) }),
    z.object({ mode: z.literal('quality'), quality: number }),
    z.object({ mode: z.literal('peak'), peakBitrate: number, peakBufferMs: number }),
  ]),
  language: text.optional(),
  reliable: z.boolean(),
  extensions: z.array(z.object({ system: z.guid(), dataSize: number, info: bytes })),
};

const stream = z.discriminatedUnion('type', [
  z.object({
    ...settings,
    type: z.literal('audio'),
    format: z.object({
      formatTag: number,
      channels: number,
      sampleRate: number,
      bytesPerSecond: number,
      blockAlign: number,
      bitsPerSample: number,
      codecData: bytes,
    }),
  }),
  z.object({
    ...settings,
    type: z.literal('video'),
    fourCC: text,
    width: number,
    height: number,
    frameRate: number,
    bitCount: number,
    keyFrameSpacingMs: number,
    quality: number,
    complexity: text,
    codecData: bytes.optional(),
  }),
  z.object({ ...settings, type: z.literal('script') }),
  z.object({
    ...settings,
    type: z.enum(['binary', 'file', 'image']),
    majorType: z.guid(),
    subtype: z.guid(),
    typeData: bytes.optional(),
  }),
]);

export const profileSchema: z.ZodType<Profile, Profile> = z.object({
  name: text,
  description: text,
  streams: z.array(stream).max(127),
  exclusions: z.array(
    z.object({
      kind: z.enum(['bitrate', 'language', 'presentation', 'unknown']),
      name: text.optional(),
      records: z.array(numbers),
    }),
  ),
  sharing: z.array(
    z.object({ kind: z.enum(['exclusive', 'partial']), bitrate: number, bufferMs: number, streams: numbers }),
  ),
  priorities: z.array(z.object({ stream: number, mandatory: z.boolean() })),
  source: text.optional(),
});
