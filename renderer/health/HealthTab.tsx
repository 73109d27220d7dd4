import { Binary, CircleAlert, Clock, Info, ScanSearch, ShieldCheck, TriangleAlert } from 'lucide-react';
import { useCallback, useState, type ReactNode } from 'react';
import { formatTime } from '../../core/asf/time.js';
import { countOf } from '../../core/asf/units.js';
import type { CheckedStream } from '../../core/tools/check/check.js';
import type { Finding } from '../../core/tools/check/findings.js';
import { summarizeVerdicts } from '../../core/tools/check/report.js';
import { CommandButton } from '../app/CommandButton.js';
import type { DocumentProps } from '../app/contributions.js';
import type { OpenDocument } from '../editor/documents.js';
import { revealOffset } from '../structure/store.js';
import { seek } from '../timeline/store.js';
import { Button } from '../ui/Button.js';
import { EmptyState } from '../ui/EmptyState.js';
import { Notice } from '../ui/Notice.js';
import { useAsync } from '../ui/useAsync.js';
import './health.css';
import { ExportButtons, ResultGrid, VERDICTS } from './results.js';
import { checkPath, currentCheck, useHealth } from './store.js';

const SEVERITIES = {
  error: { label: 'Damage', icon: CircleAlert, className: 'danger' },
  warning: { label: 'Warning', icon: TriangleAlert, className: 'warning' },
  note: { label: 'Note', icon: Info, className: 'muted' },
};

function FindingCard({ finding }: { finding: Finding }): ReactNode {
  const { severity, message, effect, mendable, timeMs, offset } = finding;
  const { label, icon: Icon, className } = SEVERITIES[severity];
  return (
    <li className="card finding">
      <Icon size={15} className={className} role="img" aria-label={label} />
      <div>
        <p>{message}</p>
        <p className="muted">
          {effect} {mendable ? 'Repair mends it.' : 'Repair cannot mend it.'}
        </p>
        <div className="row">
          {timeMs !== undefined && (
            <Button icon={Clock} title="Show on the timeline" onClick={() => seek(timeMs)}>
              {formatTime(timeMs)}
            </Button>
          )}
          {offset !== undefined && (
            <Button icon={Binary} title="Show in the structure" onClick={() => revealOffset(offset)}>
              Byte {offset.toLocaleString('en')}
            </Button>
          )}
        </div>
      </div>
    </li>
  );
}

function StreamFacts({
  stream: { number, codec, codecVersion, samples, sha256 },
}: {
  stream: CheckedStream;
}): ReactNode {
  return (
    <div>
      <p>
        Stream {number}: {codecVersion ?? codec}, {countOf(samples, 'sample')}
      </p>
      {samples > 0 && (
        <p className="mono muted stream-hash" title="SHA-256 of the samples. Tag edits do not change it.">
          {sha256}
        </p>
      )}
    </div>
  );
}

/** Checks the file when it is first shown. */
export function HealthTab({ document: { path, revision } }: DocumentProps): ReactNode {
  const checked = useHealth((checks) => (checks[path]?.revision === revision ? checks[path] : undefined));
  const [fraction, setFraction] = useState<number>();
  const needed = checked ? undefined : revision;
  const { error } = useAsync(
    useCallback(async (signal) => needed && checkPath(path, false, signal, setFraction), [path, needed]),
  );
  if (error) return <Notice tone="error">{error}</Notice>;
  if (!checked)
    return (
      <EmptyState icon={ScanSearch} title="Checking…" actions={<progress value={fraction} aria-label="Progress" />} />
    );

  const { result, decoded } = checked;
  const { verdict, findings, streams, writer } = result;
  return (
    <>
      <div className="toolbar">
        <strong className={`spacer health-verdict ${VERDICTS[verdict].className}`} role="status">
          {verdict === 'warnings' ? 'Plays, with warnings' : VERDICTS[verdict].label}
        </strong>
        <CommandButton id="health.decode" variant="quiet" disabled={decoded}>
          {decoded ? 'Decoded' : 'Decode everything'}
        </CommandButton>
        <CommandButton
          id="health.repair"
          variant={verdict === 'damaged' ? 'primary' : 'plain'}
          disabled={!findings.some(({ mendable }) => mendable)}
        >
          Repair…
        </CommandButton>
      </div>
      <div className="scroll padded stack" tabIndex={0} role="group" aria-label="Health">
        {findings.length === 0 ? (
          <Notice tone="success">
            Every packet, size and index is in order{decoded ? ', and everything decodes' : ''}.
          </Notice>
        ) : (
          <ul className="stack findings" aria-label="Findings">
            {findings.map((finding, i) => (
              <FindingCard key={i} finding={finding} />
            ))}
          </ul>
        )}
        {streams.map((stream) => (
          <StreamFacts key={stream.number} stream={stream} />
        ))}
        {writer && <p className="muted">Written by {writer}</p>}
        <div className="row">
          <span className="muted">Report</span>
          <ExportButtons results={[result]} />
        </div>
      </div>
    </>
  );
}

export function SeveralHealthTab({ documents }: { documents: OpenDocument[] }): ReactNode {
  const checks = useHealth();
  const results = documents.flatMap(({ path }) => currentCheck(path, checks)?.result ?? []);
  const check = (
    <CommandButton id="health.check" variant="primary">
      Check {countOf(documents.length, 'file')}
    </CommandButton>
  );
  if (results.length === 0) {
    return (
      <EmptyState icon={ShieldCheck} title="Not checked yet" actions={check}>
        A check reads each file once and changes nothing.
      </EmptyState>
    );
  }
  return (
    <>
      <div className="toolbar">
        <ExportButtons results={results} />
        <span className="spacer" />
        {check}
      </div>
      <p className="padded muted">{summarizeVerdicts(results)}</p>
      <ResultGrid results={results} />
    </>
  );
}
