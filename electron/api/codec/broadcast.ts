import { encodeToSink } from '../../../core/net/broadcast/encoded.js';
import { outputOf } from '../../../core/net/broadcast/written.js';
import { stream } from '../define.js';
import { liveEncodeSchema } from '../live-encode.js';

export default {
  /** The header and then the packets, encoded no faster than they are taken. */
  encode: stream(liveEncodeSchema, (job, { signal }) =>
    outputOf((sink, stop) => encodeToSink(job, sink, stop), signal),
  ),
};
