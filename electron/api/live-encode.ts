// A broadcast's encode, as the network thread asks the codec process for it.
import { z } from 'zod';
import { absolutePath } from './define.js';
import { profileSchema } from './profile-schema.js';

export const liveEncodeSchema = z.object({
  files: z.array(absolutePath).min(1).max(10_000),
  profile: profileSchema,
  substitute: z.boolean().optional(),
  combine: z.boolean().optional(),
});
