// Validation of the core's values as they arrive from the page.
import { z } from 'zod';
import { bytes } from './define.js';

const u16 = z.number().int().min(0).max(0xffff);
const timeMs = z.number().int().nonnegative();
const scope = { name: z.string(), stream: u16, language: u16 };

export const attributesSchema = z
  .array(
    z.discriminatedUnion('type', [
      z.object({ ...scope, type: z.enum(['string', 'guid']), value: z.string() }),
      z.object({ ...scope, type: z.literal('binary'), value: bytes }),
      z.object({ ...scope, type: z.literal('bool'), value: z.boolean() }),
      z.object({ ...scope, type: z.enum(['word', 'dword']), value: z.number().int().nonnegative() }),
      z.object({ ...scope, type: z.literal('qword'), value: z.bigint().nonnegative() }),
    ]),
  )
  .readonly();

export const contentsSchema = z.object({
  attributes: attributesSchema,
  languages: z.array(z.string()).readonly(),
  markers: z.array(z.object({ timeMs, name: z.string() })).readonly(),
  scripts: z.array(z.object({ timeMs, type: z.string(), argument: z.string() })).readonly(),
  priorities: z.array(z.object({ stream: u16, mandatory: z.boolean() })).readonly(),
});
