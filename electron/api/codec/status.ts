import { loadAv } from '../../../core/codec/av.js';
import { call, noInput } from '../define.js';

export default {
  describe: call(noInput, async () => ({ pid: process.pid, ffmpeg: (await loadAv()).getFFmpegInfo().version })),
};
