import type { Presentation } from '../../read/presentation.js';

/** One client's view of a shared presentation. Disposing of it calls `release`, and leaves the presentation open. */
export function lend(shared: Presentation, release?: () => void): Presentation {
  const { headerBytes, header, layout, live, seekable, packetCount } = shared;
  let released = false;
  return {
    ...{ headerBytes, header, layout, live, seekable, packetCount },
    packets: (request) => shared.packets(request),
    [Symbol.asyncDispose]: async () => {
      if (!released) release?.();
      released = true;
    },
  };
}
