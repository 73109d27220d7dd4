// The life of a request, the same for streams and for plain HTTP.
//
//   query ─ found ─▶ expiry ─ fresh ─────────────────▶ serve
//     │                └─ expired ─▶ compare ─ same ─▶ serve
//     └─ not found ─▶ miss ◀──────────── changed ┘
//                      └─▶ content information ─▶ policy
import type { CacheInfo } from '../net/cache-info.js';
import type { Answer } from '../net/server/model.js';
import { deny } from './admission.js';
import type { CacheResult, MissPolicy } from './model.js';
import type { Services } from './services.js';
import type { Entry } from './store/entry.js';
import type { Transaction } from './transaction.js';

/** What differs between a player's stream and a plain HTTP resource, for one request. */
export interface Content extends AsyncDisposable {
  readonly key: string;
  /** The origin's answer may do for other clients, so it is worth their waiting for it. */
  readonly shareable: boolean;
  find(): Entry | undefined;
  isFresh(entry: Entry): boolean;
  compare(entry: Entry): Promise<'revalidated' | 'changed' | 'stale'>;
  /** Undefined when the entry's file turns out to be missing or altered. */
  serve(entry: Entry): Answer | undefined;
  /** Asks the origin, once. */
  information(): Promise<CacheInfo>;
  /** Starts to store the content. Undefined when the origin or the quota does not allow it. */
  download(assumeSeconds?: number): Promise<Entry | undefined>;
  /** Undefined when the origin does not allow it. */
  split?(assumeLeave: boolean): Promise<Answer | undefined>;
  proxy(): Promise<Answer>;
}

type State =
  | { step: 'query' | 'miss' }
  | { step: 'expiry' | 'compare'; entry: Entry }
  | { step: 'serve'; entry: Entry; result: CacheResult }
  | { step: 'done'; answer: Answer };

const STORED: CacheInfo = { cacheable: true, splittable: false, broadcast: false };
const VERDICTS = {
  revalidated: 'The origin confirms the stored copy',
  changed: 'The origin has another version, so the stored copy is dropped',
  stale: 'The origin failed, but allows its expired copy to be used',
};

export class Flow {
  private endLead?: (shared: boolean) => void;
  private waitsForOthers = true;
  private othersMayShare = true;

  constructor(
    private readonly transaction: Transaction,
    private readonly content: Content,
    private readonly services: Services,
  ) {}

  async run(): Promise<Answer> {
    try {
      let state: State = { step: 'query' };
      while (state.step !== 'done') state = await this.next(state);
      return state.answer;
    } catch (error) {
      this.othersMayShare = false;
      this.transaction.conclude('miss');
      throw error;
    } finally {
      this.endLead?.(this.othersMayShare);
      await this.content[Symbol.asyncDispose]();
    }
  }

  private async next(state: Exclude<State, { step: 'done' }>): Promise<State> {
    const { transaction, content } = this;
    switch (state.step) {
      case 'query': {
        const entry = content.find();
        if (entry) return { step: 'expiry', entry };
        return (await this.waitForLeader()) ? { step: 'query' } : { step: 'miss' };
      }
      case 'expiry': {
        const { entry } = state;
        if (this.follow(this.services.policies.forHit(transaction)).action === 'deny') return this.denied();
        if (entry.confirmedAt > transaction.arrivedAt || content.isFresh(entry))
          return { step: 'serve', entry, result: entry.spool ? 'shared' : 'hit' };
        return (await this.waitForLeader()) ? { step: 'query' } : { step: 'compare', entry };
      }
      case 'compare': {
        const { entry } = state;
        transaction.note(`The stored copy is ${entry.describeAge()}, so the origin is asked`);
        if ((await this.choose(async () => STORED)).action === 'deny') return this.denied();
        const result = await content.compare(entry);
        transaction.note(VERDICTS[result]);
        if (result !== 'changed') return { step: 'serve', entry, result };
        transaction.conclude(result);
        transaction.pins ||= entry.meta.pinned;
        this.services.store.remove(entry);
        return { step: 'miss' };
      }
      case 'serve': {
        const answer = content.serve(state.entry);
        if (!answer) return { step: 'query' };
        transaction.conclude(state.result);
        transaction.note(
          state.entry.spool
            ? 'Served from the download that is under way'
            : `Served from the cache: ${state.entry.describeAge()}`,
        );
        return { step: 'done', answer };
      }
      case 'miss':
        transaction.note('Not in the cache');
        return this.apply(await this.choose(() => content.information()));
    }
  }

  private async apply(policy: MissPolicy): Promise<State> {
    const { transaction, content, services } = this;
    if (policy.action === 'deny') return this.denied();
    if (policy.action === 'redirect' || policy.action === 'redirect-download') {
      // The client is sent on its way whether or not the origin can be reached.
      if (policy.action === 'redirect-download')
        await content.download().catch((error: Error) => transaction.note(`No download: ${error.message}`));
      return this.done(policy.action, services.policies.redirect(transaction, policy));
    }
    const forwards = policy.action === 'forward';
    const action = policy.action === 'forward' ? (policy.store === false ? 'proxy' : 'auto') : policy.action;
    const assumeSeconds = 'assumeSeconds' in policy ? policy.assumeSeconds : undefined;
    const broadcast = action !== 'proxy' && (await content.information()).broadcast;
    if (broadcast && action !== 'download') {
      const answer = await content.split?.(assumeSeconds !== undefined);
      if (answer) return this.done(forwards ? 'forward' : 'split', answer);
    } else if (!broadcast && (action === 'auto' || action === 'download')) {
      const entry = await content.download(assumeSeconds);
      const answer = entry && content.serve(entry);
      if (answer) return this.done(forwards ? 'forward' : 'download', answer);
    }
    this.othersMayShare = false;
    transaction.note('Proxied on demand, over a connection of its own');
    return this.done(forwards ? 'forward' : 'proxy', await content.proxy());
  }

  /** One request at a time asks the origin about a key. True after waiting for another, when the cache may have it. */
  private async waitForLeader(): Promise<boolean> {
    const { leaders } = this.services;
    const { key, shareable } = this.content;
    if (this.endLead || !this.waitsForOthers || !shareable) return false;
    const leader = leaders.get(key);
    if (leader) {
      this.waitsForOthers = await leader;
      this.transaction.request.signal.throwIfAborted();
      return true;
    }
    const lead = new Promise<boolean>((resolve) => (this.endLead = resolve));
    leaders.set(
      key,
      lead.finally(() => leaders.delete(key)),
    );
    return false;
  }

  private async choose(contentInfo: () => Promise<CacheInfo>): Promise<MissPolicy> {
    return this.follow(await this.services.policies.forMiss(this.transaction, contentInfo));
  }

  private follow(policy: MissPolicy): MissPolicy {
    this.transaction.upstream = policy.action === 'forward' ? policy.target : undefined;
    return policy;
  }

  private denied(): State {
    return { step: 'done', answer: deny(this.transaction, 403, 'access is denied') };
  }

  private done(policy: MissPolicy['action'], answer: Answer): State {
    this.transaction.policy = policy;
    if (this.transaction.cache !== 'shared') this.transaction.conclude('miss');
    return { step: 'done', answer };
  }
}
