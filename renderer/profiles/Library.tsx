import type { ReactNode } from 'react';
import { formatBitrate } from '../../core/asf/units.js';
import { selectionSteps } from '../../core/profile/selection.js';
import { CommandButton } from '../app/CommandButton.js';
import { isUnsaved, selectEntry, selectedEntry, titleOf, useProfileLibrary, type Entry } from './store.js';

function rateOf({ present }: Entry): string {
  if (present.streams.length === 0) return '';
  return present.streams.some(({ rate }) => rate.mode === 'quality')
    ? 'variable'
    : formatBitrate(selectionSteps(present)[0]!.bitrate);
}

export function Library(): ReactNode {
  const entries = useProfileLibrary((state) => state.entries);
  const selected = useProfileLibrary(selectedEntry);
  const list = (shown: Entry[]): ReactNode =>
    shown.map((entry) => (
      <label key={entry.id} className="library-item row" title={entry.file?.path}>
        <input type="radio" name="profile" checked={entry === selected} onChange={() => selectEntry(entry.id)} />
        <span className="spacer truncate">{titleOf(entry)}</span>
        {isUnsaved(entry) && <span className="unsaved-dot" role="img" aria-label="not saved" />}
        <small className="muted numeric">{rateOf(entry)}</small>
      </label>
    ));
  const own = entries.filter((entry) => !entry.preset);
  return (
    <>
      <div className="toolbar">
        <CommandButton id="profiles.new">New</CommandButton>
        <CommandButton id="profiles.open">Open</CommandButton>
        <span className="spacer" />
        <CommandButton id="profiles.duplicate" iconOnly />
        <CommandButton id="profiles.remove" iconOnly disabled={selected.preset} />
      </div>
      <div className="scroll library" role="radiogroup" aria-label="Profiles">
        <h3>My profiles</h3>
        {own.length > 0 ? (
          list(own)
        ) : (
          <p className="muted">Start a new one, change a preset, or open a .prx or a media file.</p>
        )}
        <h3>Presets</h3>
        {list(entries.filter((entry) => entry.preset))}
      </div>
    </>
  );
}
