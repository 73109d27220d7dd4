import type { ReactNode } from 'react';
import { formatBitrate } from '../../core/asf/units.js';
import type { StreamSummary } from '../../core/edit/info.js';
import { capitalised } from './parts.js';

interface StreamBoxesProps {
  streams: readonly StreamSummary[];
  /** The numbers of those that are not ticked. */
  off: readonly number[];
  onChange(off: number[]): void;
}

export function StreamBoxes({ streams, off, onChange }: StreamBoxesProps): ReactNode {
  return (
    <fieldset className="tool-choices">
      <legend>Streams to keep</legend>
      {streams.map(({ number, type, codec, language, bitrate }) => (
        <label key={number} className="row" title={codec}>
          <input
            type="checkbox"
            checked={!off.includes(number)}
            onChange={({ target }) =>
              onChange(target.checked ? off.filter((each) => each !== number) : [...off, number])
            }
          />
          {capitalised(type)} {number}
          <span className="muted">
            {[type === 'audio' && language, bitrate && formatBitrate(bitrate)].filter(Boolean).join(', ')}
          </span>
        </label>
      ))}
    </fieldset>
  );
}
