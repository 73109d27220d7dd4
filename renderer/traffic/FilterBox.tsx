import { useEffect, useId, useState, type ReactNode } from 'react';
import { LOG_FIELDS } from '../../core/log/fields.js';
import { FIELD_ALIASES } from '../../core/log/query.js';
import { useTraffic } from './store.js';

export const FILTER_ID = 'traffic-filter';
const TYPING_MS = 200;

const SUGGESTIONS = [
  ...['hit', 'miss', 'revalidated', 'changed', 'shared'].map((each) => `cache:${each}`),
  ...['download', 'split', 'proxy', 'forward', 'redirect', 'deny'].map((each) => `policy:${each}`),
  ...['status:4xx', 'status:5xx', 'state:active', 'bytes>1M'],
  ...[...Object.keys(FIELD_ALIASES), ...LOG_FIELDS].map((field) => `${field}:`),
];

export function FilterBox(): ReactNode {
  const filter = useTraffic((state) => state.filter);
  const [draft, setDraft] = useState<string>();
  const listId = useId();
  useEffect(() => {
    if (draft === undefined) return;
    const timer = setTimeout(() => {
      useTraffic.setState({ filter: draft });
      setDraft(undefined);
    }, TYPING_MS);
    return () => clearTimeout(timer);
  }, [draft]);

  const text = draft ?? filter;
  const [, before = '', word = ''] = /^((?:.*\s)?-?)(\S*)$/.exec(text) ?? [];
  const offered = SUGGESTIONS.filter((each) => word && each !== word && each.startsWith(word)).slice(0, 8);
  return (
    <>
      <input
        id={FILTER_ID}
        type="search"
        className="spacer"
        aria-label="Filter requests"
        placeholder="Filter: c-status:404 cache:miss -agent:vlc bytes>1M or any text"
        spellCheck={false}
        autoComplete="off"
        list={listId}
        value={text}
        onChange={(event) => setDraft(event.target.value)}
      />
      <datalist id={listId}>
        {offered.map((each) => (
          <option key={each} value={before + each} />
        ))}
      </datalist>
    </>
  );
}
