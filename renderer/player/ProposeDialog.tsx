import { useEffect, useMemo, useState, type ReactNode } from 'react';
import { formatTime } from '../../core/asf/time.js';
import { countOf } from '../../core/asf/units.js';
import { SLICE_MS } from '../../core/codec/preview/levels.js';
import { proposeScenes, proposeSilences, spaceOut, type Proposal } from '../../core/codec/preview/proposals.js';
import type { SceneChange } from '../../core/codec/preview/types.js';
import { byTime } from '../../core/edit/events.js';
import type { DocumentProps } from '../app/contributions.js';
import { editDocuments } from '../editor/documents.js';
import { showInspectorTab } from '../files/store.js';
import { Button } from '../ui/Button.js';
import { Dialog, type DialogProps } from '../ui/Dialog.js';
import { EmptyState } from '../ui/EmptyState.js';
import { Field } from '../ui/Field.js';
import { Grid, type Column } from '../ui/Grid.js';
import { Notice } from '../ui/Notice.js';
import { sentenceOf, toast } from '../ui/toasts.js';
import { reading } from './access.js';
import { useAnalysis } from './analysis.js';
import { playerApi } from './api.js';
import { editorPlayer } from './editor-player.js';
import { playingStreams } from './player.js';
import { PlayerPanel, usePlayer } from './SourcePlayer.js';

const seconds = (values: number[]): [number, string][] => values.map((value) => [value * 1000, `${value} s`]);
const SETTINGS = {
  belowDb: { label: 'Quieter than', options: [-20, -30, -40, -50, -60].map((db) => [db, `−${-db} dB`] as const) },
  leastMs: { label: 'For at least', options: seconds([0.25, 0.5, 1, 2, 3, 5]) },
  leastScore: {
    label: 'Sensitivity',
    options: [
      [20, 'Low'],
      [8, 'Normal'],
      [3, 'High'],
      [0.5, 'Slides'],
    ],
  },
  gapMs: { label: 'Keep apart by', options: seconds([0.5, 1, 2, 5, 10, 30, 60, 300]) },
} as const;

interface SceneSearch {
  changes: SceneChange[];
  untilMs: number;
  done: boolean;
  error?: string;
}

/** Searches while it is wanted, and carries on from where it stopped. */
function useSceneSearch(path: string, stream: number | undefined, wanted: boolean): SceneSearch {
  const [progress] = useState<SceneSearch>({ changes: [], untilMs: 0, done: false });
  const [search, setSearch] = useState({ ...progress });
  useEffect(() => {
    if (stream === undefined || !wanted || progress.done) return;
    const stopper = new AbortController();
    const update = (change: Partial<SceneSearch>): void => setSearch({ ...Object.assign(progress, change) });
    reading({ path }, stopper.signal, async (signal) => {
      for await (const { untilMs, changes } of playerApi.stream(
        'scenes',
        { path, stream, fromMs: progress.untilMs },
        signal,
      )) {
        update({ untilMs, changes: changes.length > 0 ? progress.changes.concat(changes) : progress.changes });
      }
    }).then(
      () => update({ done: true }),
      (error: unknown) => stopper.signal.aborted || update({ done: true, error: sentenceOf(error) }),
    );
    return () => stopper.abort();
  }, [path, stream, wanted, progress]);
  return search;
}

const reasonOf = ({ kind, strength }: Proposal): string =>
  kind === 'silence' ? `After ${(strength / 1000).toFixed(1)} s of silence` : `Scene change, ${Math.ceil(strength)}%`;

export function ProposeDialog({ document, close }: DocumentProps & DialogProps): ReactNode {
  const { path, endMs = Infinity, contents } = document;
  const [{ video, sound }] = useState(() => playingStreams(editorPlayer.state));
  const [kinds, setKinds] = useState({ silence: sound !== undefined, scene: video !== undefined });
  const [settings, setSettings] = useState({ belowDb: -40, leastMs: 1000, leastScore: 8, gapMs: 2000 });
  const [refused, setRefused] = useState<ReadonlySet<number>>(new Set());
  const [activeMs, setActiveMs] = useState<number>();
  const player = usePlayer({ path });
  const levels = useAnalysis((state) => state.levels);
  const scenes = useSceneSearch(path, video, kinds.scene);

  const { belowDb, leastMs, leastScore, gapMs } = settings;
  const silences = useMemo(
    () => (kinds.silence && levels ? proposeSilences(levels.peaks.all(), belowDb, leastMs) : []),
    [kinds.silence, levels, belowDb, leastMs],
  );
  const proposals = useMemo(() => {
    const found = [...silences, ...(kinds.scene ? proposeScenes(scenes.changes, leastScore) : [])];
    const markerTimes = contents.markers.map((marker) => marker.timeMs);
    return spaceOut(
      found.filter(({ timeMs }) => timeMs >= 0 && timeMs <= endMs),
      markerTimes,
      gapMs,
    );
  }, [silences, kinds.scene, scenes.changes, leastScore, contents.markers, endMs, gapMs]);
  const accepted = proposals.filter(({ timeMs }) => !refused.has(timeMs));
  const searchedMs = Math.min(
    kinds.silence && !levels?.done ? (levels?.peaks.length ?? 0) * SLICE_MS : Infinity,
    kinds.scene && !scenes.done ? scenes.untilMs : Infinity,
  );
  const searching = searchedMs !== Infinity;
  const error = (kinds.silence && levels?.error) || (kinds.scene && scenes.error);

  function toggle(timeMs: number): void {
    const next = new Set(refused);
    if (!next.delete(timeMs)) next.add(timeMs);
    setRefused(next);
  }

  function add(): void {
    const added = accepted.map(({ timeMs }, i) => ({ timeMs, name: `Marker ${contents.markers.length + i + 1}` }));
    editDocuments([path], 'Add proposed markers', ({ markers }) => ({ markers: byTime([...markers, ...added]) }));
    showInspectorTab('markers');
    toast(`Added ${countOf(added.length, 'marker')}, not saved yet`);
    close();
  }

  const kindBox = (kind: Proposal['kind'], label: string, available: boolean): ReactNode => (
    <label className="row">
      <input
        type="checkbox"
        checked={kinds[kind]}
        disabled={!available}
        onChange={() => setKinds({ ...kinds, [kind]: !kinds[kind] })}
      />
      {label}
    </label>
  );
  const setting = (name: keyof typeof SETTINGS, enabled = true): ReactNode => (
    <Field label={SETTINGS[name].label}>
      <select
        value={settings[name]}
        disabled={!enabled}
        onChange={({ target }) => setSettings({ ...settings, [name]: Number(target.value) })}
      >
        {SETTINGS[name].options.map(([value, label]) => (
          <option key={value} value={value}>
            {label}
          </option>
        ))}
      </select>
    </Field>
  );
  const columns: Column<Proposal>[] = [
    {
      id: 'add',
      label: 'Add',
      width: 44,
      cell: ({ timeMs }) => (
        <input
          type="checkbox"
          tabIndex={-1}
          aria-label={`Add ${formatTime(timeMs)}`}
          checked={!refused.has(timeMs)}
          onChange={() => toggle(timeMs)}
        />
      ),
    },
    { id: 'time', label: 'Time', width: 96, align: 'end', cell: ({ timeMs }) => formatTime(timeMs) },
    { id: 'reason', label: 'Why', width: 150, grow: 1, cell: reasonOf },
  ];
  const actions = (
    <>
      <Button onClick={() => setRefused(new Set())}>Tick all</Button>
      <Button onClick={() => setRefused(new Set(proposals.map(({ timeMs }) => timeMs)))}>Tick none</Button>
      {searching && (
        <progress className="propose-progress" aria-label="Searching" value={Math.min(1, searchedMs / endMs)} />
      )}
      <span className="muted" role="status">
        {searching ? 'Searching…' : countOf(proposals.length, 'proposal')}
      </span>
    </>
  );

  return (
    <Dialog
      title="Propose markers"
      size="large"
      close={close}
      actions={actions}
      submit={{ label: `Add ${countOf(accepted.length, 'marker')}`, run: add, disabled: accepted.length === 0 }}
    >
      <div className="form-row propose-settings">
        {kindBox('silence', 'Silences', sound !== undefined)}
        {setting('belowDb', kinds.silence)}
        {setting('leastMs', kinds.silence)}
        <span className="spacer" />
        {kindBox('scene', 'Scene changes', video !== undefined)}
        {setting('leastScore', kinds.scene)}
        <span className="spacer" />
        {setting('gapMs')}
      </div>
      {error && <Notice tone="error">{error}</Notice>}
      <div className="propose-review">
        <div className="pane">
          {proposals.length === 0 ? (
            <EmptyState title={searching ? 'Searching…' : 'Nothing found'}>
              {!searching && 'Try a shorter or louder silence, a higher sensitivity, or less distance between markers.'}
            </EmptyState>
          ) : (
            <Grid
              label="Proposed markers"
              rows={proposals}
              columns={columns}
              keyOf={({ timeMs }) => timeMs}
              activeIndex={proposals.findIndex(({ timeMs }) => timeMs === activeMs)}
              onSelect={({ timeMs }) => {
                setActiveMs(timeMs);
                player.seek(timeMs);
              }}
              onActivate={() => player.toggle()}
              onKeyDown={(event) => {
                if (event.key !== ' ' || activeMs === undefined) return;
                event.preventDefault();
                toggle(activeMs);
              }}
            />
          )}
        </div>
        <PlayerPanel player={player} label="Review" />
      </div>
      <small className="muted">
        In the list, the arrow keys show a proposal, Enter plays from it and Space ticks it.
      </small>
    </Dialog>
  );
}
