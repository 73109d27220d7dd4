// The order in which streams give way, and what that means at each bandwidth. For a profile or an open file.
import { useState, type ReactNode } from 'react';
import type { StreamPriority } from '../../core/asf/layout.js';
import { formatBitrate } from '../../core/asf/units.js';
import {
  priorityOrder,
  selectionSteps,
  selectStreams,
  type Selectable,
  type SelectableStream,
} from '../../core/profile/selection.js';
import { describeChoice } from '../../core/profile/summary.js';
import { Button } from '../ui/Button.js';
import { BandwidthChart, seriesColour } from './BandwidthChart.js';
import './profiles.css';
import { moved, SortableList } from './SortableList.js';
import { streamTitle } from './StreamForm.js';

interface PrioritiesProps {
  source: Omit<Selectable, 'streams'> & { streams: readonly (SelectableStream & { name?: string })[] };
  onChange(priorities: StreamPriority[]): void;
}

const TONES = { all: 'success', 'key-frames': 'warning', off: 'danger' };
const SLIDER_STEPS = 200;
/** The slider goes a little past what everything needs. */
const HEADROOM = 1.15;

export function Priorities({ source, onChange }: PrioritiesProps): ReactNode {
  const [position, setPosition] = useState(SLIDER_STEPS);
  const order = priorityOrder(source);
  const list = order.map((stream) => ({
    stream,
    mandatory: source.priorities.some((each) => each.stream === stream && each.mandatory),
  }));
  const steps = selectionSteps(source);
  const top = Math.max(1000, steps[0]!.bitrate * HEADROOM);
  const bandwidth = Math.round((top * position) / SLIDER_STEPS);
  const selection = selectStreams(source, bandwidth);
  const items = list.map(({ stream, mandatory }, place) => {
    const index = source.streams.findIndex((each) => each.number === stream);
    const [own, choice] = [source.streams[index]!, selection.streams[index]!];
    const ambiguous = source.streams.some((each) => each !== own && streamTitle(each) === streamTitle(own));
    const name = ambiguous ? `${stream} ${streamTitle(own)}` : streamTitle(own);
    const content = (
      <>
        <span className="swatch" style={{ background: seriesColour(index) }} />
        <span className="spacer truncate" title={`Stream ${stream}, ${formatBitrate(own.bitrate)}`}>
          {name}
        </span>
        <span className={`fate ${choice.reason === 'excluded' ? 'muted' : TONES[choice.level]}`}>
          {describeChoice(choice)}
        </span>
        <input
          type="checkbox"
          aria-label={`${name} is mandatory`}
          title="Mandatory: never dropped"
          checked={mandatory}
          onChange={({ target }) => onChange(list.with(place, { stream, mandatory: target.checked }))}
        />
      </>
    );
    return { id: stream, name, content };
  });
  return (
    <>
      <div className="field">
        <div className="row">
          <h3 className="spacer">Priority, highest first</h3>
          <small className="muted">Mandatory</small>
        </div>
        <SortableList label="Priorities" items={items} onMove={(from, to) => onChange(moved(list, from, to))} />
        <div className="row">
          <small className="spacer muted">
            {source.priorities.length > 0
              ? 'The last is thinned and dropped first.'
              : 'None are set, so sound outlasts video. Drag to set them.'}
          </small>
          {source.priorities.length > 0 ? (
            <Button variant="quiet" onClick={() => onChange([])}>
              Clear priorities
            </Button>
          ) : (
            <Button variant="quiet" onClick={() => onChange(list)}>
              Use this order
            </Button>
          )}
        </div>
      </div>
      <div className="field">
        <h3>As bandwidth falls</h3>
        <BandwidthChart steps={steps} order={order} top={top} bandwidth={bandwidth} />
        <input
          type="range"
          className="bandwidth-slider"
          aria-label="Bandwidth"
          aria-valuetext={formatBitrate(bandwidth)}
          max={SLIDER_STEPS}
          value={position}
          onChange={({ target }) => setPosition(target.valueAsNumber)}
        />
        <p className="numeric" role="status">
          At <strong>{formatBitrate(bandwidth)}</strong>, {formatBitrate(selection.bitrate)} is sent
          {selection.bitrate > bandwidth && <span className="warning">: the mandatory streams do not fit</span>}
        </p>
      </div>
    </>
  );
}
