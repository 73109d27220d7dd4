import { AsfError, messageOf } from '../asf/error.js';

export type Av = typeof import('node-av/lib') & typeof import('node-av/constants');

let loading: Promise<Av> | undefined;

/** Loads FFmpeg on first use, so that tag edits never pay for it. */
export function loadAv(): Promise<Av> {
  loading ??= Promise.all([import('node-av/lib'), import('node-av/constants')]).then(
    ([lib, constants]) => {
      // Failures reach the user as our own errors, not as FFmpeg's chatter on standard error.
      lib.Log.setLevel(constants.AV_LOG_QUIET);
      return { ...lib, ...constants };
    },
    (error: unknown) => {
      const message = `the codecs (node-av) could not be loaded: ${messageOf(error)}`;
      throw new AsfError('codecs-unavailable', message, { cause: error });
    },
  );
  return loading;
}
