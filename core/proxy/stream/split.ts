// One connection to a broadcast, for any number of viewers.
import type { CacheInfo } from '../../net/cache-info.js';
import type { NetworkPresentation } from '../../net/client/presentation.js';
import { lend } from '../../net/server/lend.js';
import type { Presentation } from '../../read/presentation.js';
import { LivePresentation } from '../../write/live.js';

/** Long enough for a player to come back between its Describe and its Play. */
const LINGER_MS = 2000;

export class Split {
  readonly cache: CacheInfo;
  private readonly feed: LivePresentation;
  private readonly unwatched = new AbortController();
  private viewers = 0;
  private linger?: NodeJS.Timeout;

  /** @param local see `Transaction.local` */
  constructor(
    private readonly upstream: NetworkPresentation,
    readonly local: boolean,
  ) {
    this.cache = upstream.cache;
    this.feed = new LivePresentation(upstream.headerBytes);
  }

  get open(): boolean {
    return !this.feed.ended && !this.unwatched.signal.aborted;
  }

  /** Resolves when the broadcast has ended or failed, or nobody is watching. Viewers meet a failure in their play. */
  async run(stopping: AbortSignal): Promise<void> {
    await using upstream = this.upstream;
    const stop = (): void => this.unwatched.abort();
    stopping.addEventListener('abort', stop);
    try {
      stopping.throwIfAborted();
      for await (const run of upstream.packets({ signal: this.unwatched.signal })) this.feed.push(run);
      this.feed.end();
    } catch (error) {
      this.feed.end(error);
    } finally {
      stopping.removeEventListener('abort', stop);
      clearTimeout(this.linger);
    }
  }

  join(): Presentation {
    this.viewers++;
    clearTimeout(this.linger);
    return lend(this.feed, () => {
      if (--this.viewers === 0 && this.open) this.linger = setTimeout(() => this.unwatched.abort(), LINGER_MS);
    });
  }
}
