import * as Tabs from '@radix-ui/react-tabs';
import { MousePointerClick, Unplug } from 'lucide-react';
import { Fragment, useCallback, type ReactNode } from 'react';
import { LOG_FIELDS } from '../../core/log/fields.js';
import { valueIn, type LogRow } from '../../core/log/row.js';
import type { HeaderList, RequestDetail } from '../../core/proxy/model.js';
import { usePreference } from '../app/store.js';
import { Button } from '../ui/Button.js';
import { EmptyState } from '../ui/EmptyState.js';
import { Notice } from '../ui/Notice.js';
import { attempt } from '../ui/toasts.js';
import { FIELD_DESCRIPTIONS, Verdict } from './columns.js';
import { proxyApi, trafficApi, useTraffic } from './store.js';
import { usePolled } from './usePolled.js';

const hopsIn = (via = ''): string[] =>
  via
    .split(/,(?![^(]*\))/)
    .map((hop) => hop.trim())
    .filter(Boolean);

function Decision({ row, detail }: { row: LogRow; detail: RequestDetail }): ReactNode {
  const before = hopsIn(detail.clientRequest.via);
  // A response gathers its hops from the origin's end, so ours comes last.
  const [ours = 'WMCacheProxy', ...after] = hopsIn(detail.clientResponse.via).reverse();
  const asked = Object.keys(detail.originRequest).length > 0;
  const chain = [
    ['Client', `${row['c-ip']} · ${detail.clientRequest['user-agent'] || 'no user agent'}`],
    ...before.map((hop) => ['Proxy', hop]),
    ['This proxy', ours],
    ...after.map((hop) => ['Proxy', hop]),
    ...(asked ? [['Origin', row['s-content-path'].replace(/#cache=.*/, '')]] : []),
  ];
  return (
    <>
      <h3>What the proxy decided</h3>
      <ol className="traffic-trace">
        {detail.trace.map(({ atMs, text }, i) => (
          <li key={i}>
            <span className="muted numeric">{atMs < 10_000 ? `${atMs} ms` : `${Math.round(atMs / 1000)} s`}</span>
            <span>{text}</span>
          </li>
        ))}
      </ol>
      <h3>Via chain</h3>
      <Facts pairs={chain} />
    </>
  );
}

function Facts({ pairs, className = '' }: { pairs: string[][]; className?: string }): ReactNode {
  return (
    <dl className={`facts ${className}`}>
      {pairs.map(([name, value], i) => (
        <Fragment key={i}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </Fragment>
      ))}
    </dl>
  );
}

function Headers({ detail }: { detail: RequestDetail }): ReactNode {
  const sides: [string, HeaderList][] = [
    ['Client to proxy', detail.clientRequest],
    ['Proxy to origin', detail.originRequest],
    ['Origin to proxy', detail.originResponse],
    ['Proxy to client', detail.clientResponse],
  ];
  return sides.map(([title, headers]) => (
    <Fragment key={title}>
      <h3>{title}</h3>
      {Object.keys(headers).length > 0 ? (
        <Facts className="mono traffic-headers" pairs={Object.entries(headers)} />
      ) : (
        <p className="muted">None.</p>
      )}
    </Fragment>
  ));
}

function Fields({ row }: { row: LogRow }): ReactNode {
  return (
    <dl className="traffic-fields">
      {[...new Set([...LOG_FIELDS, ...Object.keys(row)])].map((field) => (
        <div key={field}>
          <dt className="mono">{field}</dt>
          <dd className="mono">{valueIn(row, field)}</dd>
          <dd className="muted">
            {Object.hasOwn(FIELD_DESCRIPTIONS, field) ? FIELD_DESCRIPTIONS[field] : "A column of this log's own"}
          </dd>
        </div>
      ))}
    </dl>
  );
}

export function RequestDetails(): ReactNode {
  const { source, selected: serial } = useTraffic();
  const [wanted, setTab] = usePreference<string>('traffic.detailTab', 'Decision');
  const load = useCallback(
    async (signal: AbortSignal) =>
      serial === undefined ? undefined : trafficApi.call('request', { source, serial }, signal),
    [source, serial],
  );
  const { row, detail } = usePolled(load, source === 'live' && serial !== undefined ? 1000 : undefined).value ?? {};
  if (!row) {
    return (
      <EmptyState icon={MousePointerClick} title="No request selected">
        Select one to see {source === 'live' && "the proxy's decisions, the headers of both sides, and "}its 52 fields
        explained.
      </EmptyState>
    );
  }
  const tabs = detail ? ['Decision', 'Headers', 'Fields'] : ['Fields'];
  const tab = tabs.includes(wanted) ? wanted : 'Fields';
  const [verdict, error, clientId] = [valueIn(row, 'x-cache'), valueIn(row, 'x-error'), detail?.clientId];
  return (
    <Tabs.Root className="pane" value={tab} onValueChange={setTab} asChild>
      <section aria-label="Request details">
        <div className="toolbar">
          {verdict !== '-' && <Verdict value={verdict} />}
          <strong className="truncate spacer" title={row['cs-url']}>
            {row['cs-url'] === '-' ? row['cs-uri-stem'] : row['cs-url']}
          </strong>
          {clientId !== undefined && (
            <Button icon={Unplug} iconOnly onClick={() => attempt(() => proxyApi.call('disconnect', clientId))}>
              Disconnect this client
            </Button>
          )}
        </div>
        <Tabs.List className="tabs" aria-label="Details">
          {tabs.map((each) => (
            <Tabs.Trigger key={each} value={each}>
              {each}
            </Tabs.Trigger>
          ))}
        </Tabs.List>
        <Tabs.Content value={tab} className="scroll padded stack">
          {error !== '-' && <Notice tone="warning">{error.replaceAll('_', ' ')}</Notice>}
          {tab === 'Fields' || !detail ? (
            <Fields row={row} />
          ) : tab === 'Headers' ? (
            <Headers detail={detail} />
          ) : (
            <Decision row={row} detail={detail} />
          )}
        </Tabs.Content>
      </section>
    </Tabs.Root>
  );
}
