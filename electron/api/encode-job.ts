import { z } from 'zod';
import { FITS } from '../../core/codec/encode/picture-shape.js';
import { absolutePath } from './define.js';
import { profileSchema } from './profile-schema.js';

/** What to encode and how, without where to. */
export const encodeJobSchema = z.object({
  files: z.array(absolutePath).min(1).max(127),
  profile: profileSchema,
  substitute: z.boolean().optional(),
  map: z.record(z.string(), z.object({ file: z.int().min(0), track: z.int().optional() }).nullable()).optional(),
  fit: z.enum(FITS).optional(),
  durationMs: z.number().positive().optional(),
  timecode: z.string().max(20).optional(),
  tags: z.boolean().optional(),
  chapters: z.boolean().optional(),
});
