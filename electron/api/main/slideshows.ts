// Saved slideshows. They are kept here, away from the codecs, so that a crash there cannot interrupt a save.
import { z } from 'zod';
import { readSlideshow, saveSlideshow } from '../../../core/codec/video-image/project.js';
import { slideshowSchema } from '../../../core/codec/video-image/schema.js';
import { absolutePath, call } from '../define.js';

export default {
  read: call(absolutePath, (path) => readSlideshow(path)),
  save: call(z.object({ show: slideshowSchema, path: absolutePath }), ({ show, path }) =>
    saveSlideshow(show, path, { force: true }),
  ),
};
