import type { ProxyRule } from '../../core/proxy/settings.js';

export const ACTIONS: Record<ProxyRule['action'], { label: string; hint: string }> = {
  auto: {
    label: 'Cache or split',
    hint: 'Stores on-demand content and shares a broadcast, where the origin allows it.',
  },
  download: {
    label: 'Proxy while downloading',
    hint: 'The client plays while the content is stored. A broadcast is only proxied.',
  },
  split: {
    label: 'Split a broadcast',
    hint: 'All viewers share one connection to the origin. On-demand content is only proxied.',
  },
  proxy: { label: 'Proxy on demand', hint: 'Each client has its own connection to the origin, and nothing is stored.' },
  forward: { label: 'Forward to a proxy', hint: 'Reaches the origin through another proxy.' },
  redirect: { label: 'Redirect', hint: 'Sends the client elsewhere. A cookie keeps it from being sent there twice.' },
  'redirect-download': {
    label: 'Redirect while downloading',
    hint: 'Sends this client elsewhere, and stores the content for the next.',
  },
  deny: { label: 'Deny', hint: 'Refuses the request, even when the content is in the cache.' },
};

export const PROTOCOLS = { mmsh: 'MMS over HTTP', rtsp: 'RTSP', mmst: 'MMS over TCP', http: 'Plain HTTP' };

export function describeConditions({
  when: { url, client, agent, cookie, protocol, content } = {},
}: ProxyRule): string {
  const parts = [
    url && `URL is ${url}`,
    client && `client is in ${client}`,
    agent && `player has “${agent}”`,
    cookie && `cookie ${cookie} is sent`,
    protocol && `over ${PROTOCOLS[protocol]}`,
    content && (content === 'broadcast' ? 'a broadcast' : 'on demand'),
  ];
  return parts.filter(Boolean).join(', ') || 'Always';
}

export function describeAction(rule: ProxyRule): string {
  const target = 'target' in rule ? `: ${rule.target.replace(/\/\/[^/]*@/, '//')}` : '';
  return `${ACTIONS[rule.action].label}${target}${rule.setCookie ? `, and set cookie ${rule.setCookie.name}` : ''}`;
}
