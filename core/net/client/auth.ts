// Basic (RFC 7617) and Digest (RFC 7616) authentication, which HTTP and RTSP share.
import { createHash, randomBytes } from 'node:crypto';
import { parseTokens } from '../cache-info.js';
import { decodeLoosely } from '../urls.js';
import type { Credentials } from './options.js';

const HASHES: Record<string, string> = { md5: 'md5', 'sha-256': 'sha256', 'sha-512-256': 'sha512-256' };

export function credentialsIn(url: URL): Credentials | undefined {
  return url.username === '' ? undefined : { user: decodeLoosely(url.username), password: decodeLoosely(url.password) };
}

function hashOf(challenge: Map<string, string>): string | undefined {
  return HASHES[(challenge.get('algorithm') ?? 'md5').toLowerCase().replace(/-sess$/, '')];
}

/** One header may hold several challenges. A scheme is a word, outside quotes, that no `=` follows. */
function splitChallenges(header: string): { scheme: string; parameters: string }[] {
  const words = [...header.matchAll(/"(?:[^"\\]|\\.)*"?|(?:^|,)\s*([\w-]+)(?![\w-]|\s*=)/g)].filter((word) => word[1]);
  return words.map((word, i) => ({
    scheme: word[1]!.toLowerCase(),
    parameters: header.slice(word.index + word[0].length, words[i + 1]?.index),
  }));
}

/** Answers the challenges of one server. Sends nothing until it has been challenged. */
export class Authenticator {
  private challenge?: Map<string, string> | 'basic';
  private uses = 0;

  constructor(
    private readonly credentials: Credentials,
    private readonly makeNonce = (): string => randomBytes(12).toString('hex'),
  ) {}

  /** False when no scheme in the header is one that we speak. */
  accept(header: string): boolean {
    const offers = splitChallenges(header);
    const digests = offers.filter(({ scheme }) => scheme === 'digest').map(({ parameters }) => parseTokens(parameters));
    this.challenge = digests.find(hashOf) ?? (offers.some(({ scheme }) => scheme === 'basic') ? 'basic' : undefined);
    this.uses = 0;
    return this.challenge !== undefined;
  }

  authorization(method: string, uri: string): string | undefined {
    const { challenge } = this;
    const { user, password } = this.credentials;
    if (challenge === undefined) return undefined;
    if (challenge === 'basic') return `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;

    const hash = (...parts: string[]): string =>
      createHash(hashOf(challenge) ?? 'md5')
        .update(parts.join(':'))
        .digest('hex');
    const [realm = '', nonce = '', algorithm, opaque] = ['realm', 'nonce', 'algorithm', 'opaque'].map((name) =>
      challenge.get(name),
    );
    const counted = parseTokens(challenge.get('qop') ?? '').has('auth');
    const [count, cnonce] = [(++this.uses).toString(16).padStart(8, '0'), this.makeNonce()];
    let secret = hash(user, realm, password);
    if (/-sess$/i.test(algorithm ?? '')) secret = hash(secret, nonce, cnonce);
    const response = hash(secret, nonce, ...(counted ? [count, cnonce, 'auth'] : []), hash(method, uri));
    const quoted = Object.entries({ username: user, realm, nonce, uri, response, opaque, ...(counted && { cnonce }) })
      .filter((entry): entry is [string, string] => entry[1] !== undefined)
      .map(([name, value]) => `${name}="${value.replace(/["\\]/g, '\\$&')}"`);
    const bare = [...(algorithm ? [`algorithm=${algorithm}`] : []), ...(counted ? ['qop=auth', `nc=${count}`] : [])];
    return `Digest ${[...quoted, ...bare].join(', ')}`;
  }
}
