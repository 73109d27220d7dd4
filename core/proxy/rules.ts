// Chooses a miss policy: the hook's if it gives one, else that of the first rule that matches.
import { createHash } from 'node:crypto';
import { globMatcher } from '../log/glob.js';
import type { CacheInfo } from '../net/cache-info.js';
import type { RedirectAnswer } from '../net/server/model.js';
import { decodeLoosely, targetOf } from '../net/urls.js';
import { rangeMatcher } from './addresses.js';
import type { ProxyRule } from './settings.js';
import { parseCookies } from './cookies.js';
import { originalAgentOf } from './identity.js';
import type { MissPolicy, ProxyHooks } from './model.js';
import type { Transaction } from './transaction.js';

type Test = (transaction: Transaction) => boolean;
type Redirect = Extract<MissPolicy, { action: 'redirect' | 'redirect-download' }>;

const DEFAULT_POLICY: MissPolicy = { action: 'auto' };

/** The spellings of a URL that a pattern may mean. Decoded, so that `%61` does not slip past a rule about `a`. */
function spellingsOf(url: URL): string[] {
  const path = new URL(`http://x/${decodeLoosely(url.pathname).replace(/[%?#]/g, encodeURIComponent)}`).pathname;
  const plain = decodeLoosely(path).replace(/\/+/g, '/');
  const name = url.hostname.replace(/\.$/, '');
  const hosts = url.port ? [name, `${name}:${url.port}`] : [name];
  const starts = ['', ...hosts, ...hosts.map((host) => `${url.protocol}//${host}`)];
  const ends = url.search ? [plain, plain + decodeLoosely(url.search)] : [plain];
  return [...hosts, ...starts.flatMap((start) => ends.map((end) => start + end))];
}

function testsOf({ when: { url, client, agent, cookie, protocol } = {} }: ProxyRule): Test[] {
  const tests: Test[] = [];
  if (protocol) tests.push(({ request }) => request.protocol === protocol);
  if (client) {
    const matches = rangeMatcher([client]);
    tests.push(({ request }) => matches(request.client.address));
  }
  if (agent) {
    const matches = globMatcher(`*${agent}*`);
    tests.push(({ request }) => matches(originalAgentOf(request)));
  }
  if (cookie) {
    const matches = globMatcher(cookie.includes('=') ? cookie : `${cookie}=*`);
    tests.push(({ request }) => [...parseCookies(request.headers.cookie)].some((pair) => matches(pair.join('='))));
  }
  if (url) {
    const matches = globMatcher(decodeLoosely(url));
    tests.push(({ request }) => spellingsOf(request.url).some(matches));
  }
  return tests;
}

const isRedirect = (policy: MissPolicy): policy is Redirect => policy.action.startsWith('redirect');

/** The same under every scheme, because players change it as they roll over. */
function fingerprint(address: string | URL): string {
  const place = URL.canParse(String(address)) ? new URL(address) : undefined;
  return createHash('sha256')
    .update(place ? place.host + targetOf(place) : String(address))
    .digest('hex')
    .slice(0, 12);
}

export class Policies {
  private readonly rules: { rule: ProxyRule; label: string; tests: Test[] }[];
  /** Remembers, in the client, where it was last redirected from and to. */
  private readonly cookieName: string;

  constructor(
    rules: readonly ProxyRule[],
    private readonly hooks: ProxyHooks,
    private readonly guid: string,
  ) {
    this.cookieName = `asfw-redirected-${fingerprint(guid).slice(0, 6)}`;
    this.rules = rules
      .map((rule, i) => ({ rule, label: `Rule ${i + 1}${rule.name ? ` (${rule.name})` : ''}`, tests: testsOf(rule) }))
      .filter(({ rule }) => rule.enabled !== false);
  }

  /** The operator wants it stored whatever clients would get, but it is fetched the way that theirs would be. */
  forPrefetch(): Policies {
    const rules = this.rules.map(({ rule }) => rule).filter(({ action }) => /^(auto|download|forward)$/.test(action));
    return new Policies(
      rules.map((rule) => (rule.action === 'forward' ? { ...rule, store: true } : rule)),
      {},
      this.guid,
    );
  }

  /** A denial also holds for what is stored, and a hit's events go the way that its misses would. */
  forHit(transaction: Transaction): MissPolicy {
    const match = this.rules.find(
      ({ rule, tests }) => rule.when?.content !== 'broadcast' && tests.every((test) => test(transaction)),
    );
    if (match?.rule.action === 'deny') transaction.note(`${match.label} matches: deny`);
    return match ? this.adopt(match.rule, transaction) : DEFAULT_POLICY;
  }

  async forMiss(transaction: Transaction, contentInfo: () => Promise<CacheInfo>): Promise<MissPolicy> {
    const chosen = await this.hooks.missPolicy?.(transaction, contentInfo);
    if (chosen) transaction.note(`The hook chooses: ${chosen.action}`);
    if (chosen && !this.repeats(chosen, transaction)) return chosen;
    for (const { rule, label, tests } of this.rules) {
      if (!tests.every((test) => test(transaction))) continue;
      const { content } = rule.when ?? {};
      if (content && (await contentInfo()).broadcast !== (content === 'broadcast')) continue;
      transaction.note(`${label} matches: ${rule.action}`);
      if (!this.repeats(rule, transaction)) return this.adopt(rule, transaction);
    }
    if (this.rules.length > 0) transaction.note('No rule matches');
    return DEFAULT_POLICY;
  }

  redirect(transaction: Transaction, { target, toProxy }: Omit<Redirect, 'action'>): RedirectAnswer {
    const location = this.locationFor(transaction, target);
    transaction.cookies.add(this.cookieName, [transaction.request.url, location].map(fingerprint).join('.'));
    transaction.note(`Redirected to ${toProxy ? 'the proxy ' : ''}${location}`);
    return { kind: 'redirect', location, proxy: toProxy };
  }

  /** Whether a redirect would send this client round in a circle. */
  repeats(policy: MissPolicy, transaction: Transaction): boolean {
    if (!isRedirect(policy)) return false;
    const { url } = transaction.request;
    const again = transaction.cookies.get(this.cookieName)?.includes(fingerprint(url)) ?? false;
    const toItself = !policy.toProxy && this.locationFor(transaction, policy.target) === url.href;
    if (again) transaction.note("Not redirecting again: the client's cookie shows that it already was");
    else if (toItself) transaction.note('Not redirecting: the target is the URL that was asked for');
    return again || toItself;
  }

  private locationFor({ request }: Transaction, target: string): string {
    return target.replace(/\/?\{path\}/g, () => targetOf(request.url));
  }

  private adopt(rule: ProxyRule, transaction: Transaction): MissPolicy {
    const { name, value = '', seconds } = rule.setCookie ?? {};
    if (name && !transaction.setCookies.some((cookie) => cookie.startsWith(`${name}=`))) {
      const expires = seconds === undefined ? undefined : new Date(Date.now() + seconds * 1000);
      transaction.cookies.add(name, value, { expires });
    }
    return rule;
  }
}
