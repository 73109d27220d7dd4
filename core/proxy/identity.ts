// How the proxy names itself to others, and knows a request that has been here before.
import type { ContentRequest } from '../net/server/model.js';

export const PROXY_AGENT = 'WMCacheProxy/9.00.00.2999';
const MAX_HOPS = 10;

/** A version 4.1 server knows only players, and servers that pass its content on. */
export function legacyAgent(distributes: boolean): string {
  return distributes ? 'NSServer/4.1.0.3856' : 'NSPlayer/4.1.0.3856';
}

export function originalAgentOf({ client }: ContentRequest): string {
  return client.originalAgent ?? client.agent;
}

/** @param version of the protocol over which the message was received */
export function appendVia(via: string | undefined, version: string): string {
  return `${via ? `${via}, ` : ''}${version} WMCacheProxy (${PROXY_AGENT})`;
}

/** Every Windows Media proxy has the same name in Via, so each of ours also leaves its GUID in CDN-Loop (RFC 8586). */
const loopMark = (guid: string): string => `asfw-${guid.slice(1, -1).toLowerCase()}`;

export function hopHeaders({ headers, version }: ContentRequest, guid: string): Record<string, string> {
  return {
    Via: appendVia(headers.via, version),
    'CDN-Loop': [headers['cdn-loop'], loopMark(guid)].filter(Boolean).join(', '),
  };
}

export function isLoop({ headers, client }: ContentRequest, guid: string): boolean {
  if (client.playerId?.toLowerCase() === guid.toLowerCase()) return true;
  return !!headers['cdn-loop']?.includes(loopMark(guid)) || (headers.via?.split(',').length ?? 0) >= MAX_HOPS;
}
