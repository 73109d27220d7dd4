import { useState, type ReactNode } from 'react';
import { AsfError } from '../../core/asf/error.js';
import { formatTime, parseTime } from '../../core/asf/time.js';
import { formatTimecode, parseTimecode } from '../../core/asf/timecode.js';
import { seek, useTimeline } from '../timeline/store.js';
import { Dialog, type DialogProps } from '../ui/Dialog.js';
import { Field } from '../ui/Field.js';
import { reading } from './access.js';
import { useAnalysis } from './analysis.js';
import { playerApi } from './api.js';
import { editorPlayer } from './editor-player.js';
import { indexAt } from './times.js';

const UNITS = {
  time: { label: 'Time', hint: 'Such as 90, 1:30.5 or 1500ms. Start with + or − to move from here.' },
  frame: { label: 'Frame', hint: 'Frames count from 0.' },
  timecode: { label: 'Timecode', hint: 'Such as 01:13:35:12.' },
};

type Unit = keyof typeof UNITS;

function present(unit: Unit): string {
  const { timeMs, picture } = editorPlayer.state;
  if (unit === 'time') return formatTime(timeMs);
  if (unit === 'timecode') return picture?.timecode ? formatTimecode(picture.timecode) : '';
  return String(Math.max(0, indexAt(useAnalysis.getState().survey?.frameTimes ?? [], timeMs)));
}

function timeOfText(text: string): number {
  const { playheadMs, viewport } = useTimeline.getState();
  const [, sign, rest = ''] = /^([-−+]?)(.*)$/s.exec(text)!;
  if (sign) return playheadMs + (sign === '+' ? 1 : -1) * parseTime(rest);
  const timeMs = parseTime(rest);
  if (timeMs <= viewport.totalMs) return timeMs;
  throw new AsfError(
    'out-of-range',
    `${formatTime(timeMs)} is past the end, which is at ${formatTime(viewport.totalMs)}`,
  );
}

async function timeOf(path: string, unit: Unit, text: string): Promise<number> {
  if (unit === 'time') return timeOfText(text);
  if (unit === 'frame' && !/^\d{1,15}$/.test(text))
    throw new AsfError('invalid-value', `"${text}" is not a frame number`);
  const position = unit === 'frame' ? { frame: Number(text) } : { timecode: parseTimecode(text) };
  const known = unit === 'frame' ? useAnalysis.getState().survey?.frameTimes[Number(text)] : undefined;
  const request = { path, stream: editorPlayer.state.video!, position };
  return (
    known ?? reading({ path }, new AbortController().signal, (signal) => playerApi.call('timeOf', request, signal))
  );
}

export function GoToDialog({ path, close }: { path: string } & DialogProps): ReactNode {
  const [unit, setUnit] = useState<Unit>('time');
  const [text, setText] = useState(() => present('time'));
  const { video, picture } = editorPlayer.state;
  const offered: Record<Unit, boolean> = { time: true, frame: video !== undefined, timecode: !!picture?.timecode };

  async function go(): Promise<void> {
    seek(await timeOf(path, unit, text.trim()));
    close();
  }

  return (
    <Dialog title="Go to" close={close} submit={{ label: 'Go', run: go }}>
      <div className="row choices" role="radiogroup" aria-label="Unit" hidden={!offered.frame}>
        {(Object.keys(UNITS) as Unit[]).map((each) => (
          <label key={each} className="row" title={offered[each] ? undefined : 'This video carries no timecode'}>
            <input
              type="radio"
              name="unit"
              checked={unit === each}
              disabled={!offered[each]}
              onChange={() => {
                setUnit(each);
                setText(present(each));
              }}
            />
            {UNITS[each].label}
          </label>
        ))}
      </div>
      <Field label={`${UNITS[unit].label} to go to`} hint={UNITS[unit].hint}>
        <input
          data-autofocus
          className="numeric"
          value={text}
          onFocus={({ target }) => target.select()}
          onChange={({ target }) => setText(target.value)}
        />
      </Field>
    </Dialog>
  );
}
