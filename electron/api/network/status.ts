import { threadId } from 'node:worker_threads';
import { call, noInput } from '../define.js';

export default {
  describe: call(noInput, () => ({ threadId })),
};
