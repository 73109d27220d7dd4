// Opens an address: its player, how it was reached, and the recordings.
import {
  Check,
  Circle,
  CornerDownRight,
  Ellipsis,
  Globe,
  ListVideo,
  Play,
  Settings2,
  SkipForward,
  X,
} from 'lucide-react';
import type { ReactNode } from 'react';
import type { Attempt } from '../../core/net/client/options.js';
import { JobList } from '../jobs/JobList.js';
import { useJobs } from '../jobs/store.js';
import { SourcePlayer } from '../player/SourcePlayer.js';
import { Button } from '../ui/Button.js';
import { choosePath } from '../ui/choose.js';
import { openDialog } from '../ui/Dialog.js';
import { EmptyState } from '../ui/EmptyState.js';
import { Notice } from '../ui/Notice.js';
import { attempt } from '../ui/toasts.js';
import { ConnectionDialog } from './ConnectionDialog.js';
import { closeAddress, openAddress, PLAYLIST_EXTENSIONS, readRequest, useReader } from './reader.js';
import { RecordDialog, useRecordings } from './RecordDialog.js';
import { PROTOCOL_LABELS } from './ServerCard.js';

export const ADDRESS_ID = 'network-address';

const RESULTS = {
  trying: { icon: Ellipsis, className: 'muted', text: 'trying' },
  connected: { icon: Check, className: 'success', text: 'connected' },
  redirected: { icon: CornerDownRight, className: 'muted', text: 'redirected to' },
  playlist: { icon: ListVideo, className: 'muted', text: 'gave a playlist' },
  failed: { icon: X, className: 'danger', text: 'failed:' },
};

export async function openPlaylist(): Promise<void> {
  const path = await choosePath({ kind: 'file', title: 'Open a playlist', extensions: PLAYLIST_EXTENSIONS });
  if (path) openAddress(path);
}

function AddressBar(): ReactNode {
  const address = useReader((state) => state.address);
  const customised = useReader(({ connection }) => Object.values(connection).some(Boolean));
  return (
    <form
      className="toolbar"
      onSubmit={(event) => {
        event.preventDefault();
        openAddress();
      }}
    >
      <input
        id={ADDRESS_ID}
        className="spacer"
        aria-label="Stream address"
        placeholder="mms://host/name"
        spellCheck={false}
        autoComplete="off"
        value={address}
        onChange={({ target }) => useReader.setState({ address: target.value })}
      />
      <Button type="submit" icon={Play} disabled={!address}>
        Open
      </Button>
      <Button
        icon={Circle}
        disabled={!address}
        onClick={() => attempt(() => openDialog(RecordDialog, { request: readRequest() }))}
      >
        Record…
      </Button>
      <Button
        icon={Settings2}
        iconOnly
        variant={customised ? 'plain' : 'quiet'}
        onClick={() => void openDialog(ConnectionDialog, {})}
      >
        Connection settings
      </Button>
    </form>
  );
}

function Attempts({ attempts }: { attempts: Attempt[] }): ReactNode {
  return (
    <ol className="attempts" aria-label="Connection attempts">
      {attempts.map(({ protocol, url, proxy, result, detail }, i) => {
        const { icon: Icon, className, text } = RESULTS[result];
        return (
          <li key={i} title={proxy ? `${url} through ${proxy}` : url}>
            <Icon size={14} className={className} aria-hidden />
            <span>
              {PROTOCOL_LABELS[protocol]} <span className="muted">{`${text} ${detail ?? ''}`}</span>
            </span>
          </li>
        );
      })}
    </ol>
  );
}

function Stage(): ReactNode {
  const { playing, opening, next, failures } = useReader();
  if (playing) {
    const { number, source, title, startMs, endMs } = playing;
    return (
      <>
        <div className="toolbar">
          <strong className="spacer truncate" title={title}>
            {title}
          </strong>
          <Button icon={SkipForward} iconOnly hidden={!next} onClick={next}>
            Next entry
          </Button>
          <Button icon={X} iconOnly onClick={closeAddress}>
            Close the stream
          </Button>
        </div>
        <SourcePlayer key={number} source={source} autoPlay startMs={startMs} endMs={endMs} onEnded={next} />
      </>
    );
  }
  if (opening)
    return <EmptyState icon={Globe} title="Connecting…" actions={<Button onClick={closeAddress}>Cancel</Button>} />;
  const actions = (
    <Button icon={ListVideo} onClick={() => attempt(openPlaylist)}>
      Open a playlist…
    </Button>
  );
  return (
    <EmptyState
      icon={Globe}
      title={failures.length > 0 ? 'Nothing could be opened' : 'Play or record a stream'}
      actions={actions}
    >
      Type an mms, mmsh, mmst, rtsp, http or https address above.
    </EmptyState>
  );
}

export function StreamPane(): ReactNode {
  const { attempts, failures } = useReader();
  const ids = useRecordings();
  const recordings = useJobs().filter((job) => ids.includes(job.id));
  return (
    <section className="pane" aria-label="Open a stream">
      <AddressBar />
      <div className="pane stream-stage">
        <Stage />
      </div>
      {attempts.length + failures.length + recordings.length > 0 && (
        <div className="stream-notes padded stack" role="group" aria-label="Connection and recordings" tabIndex={0}>
          <JobList jobs={recordings} />
          {failures.map((failure) => (
            <Notice key={failure} tone="error">
              {failure}
            </Notice>
          ))}
          {attempts.length > 0 && <Attempts attempts={attempts} />}
        </div>
      )}
    </section>
  );
}
