import { X } from 'lucide-react';
import type { ReactNode } from 'react';
import { formatTime, parseTime } from '../../core/asf/time.js';
import type { PlannedSegment } from '../../core/tools/cut.js';
import { Button } from '../ui/Button.js';
import { TextField } from '../ui/TextField.js';
import { moveEdge, type Span } from './spans.js';
import { editSpans, removeSpan } from './store.js';

interface SegmentTableProps {
  path: string;
  /** The user's own segments, which can be edited. Without them, the plan is only shown. */
  spans?: readonly Span[];
  planned?: readonly PlannedSegment[];
}

function SpanCells({ path, span, number }: { path: string; span: Span; number: number }): ReactNode {
  const rename = (name: string): void =>
    editSpans(path, (all) => all.map((each) => (each.id === span.id ? { ...each, name } : each)));
  return (
    <>
      <td>
        <TextField aria-label={`Name of segment ${number}`} value={span.name} onCommit={rename} />
      </td>
      {(['fromMs', 'toMs'] as const).map((edge) => (
        <td key={edge}>
          <TextField
            className="numeric"
            aria-label={`${edge === 'fromMs' ? 'In' : 'Out'} point of segment ${number}`}
            value={formatTime(span[edge])}
            onCommit={(text) => editSpans(path, (all, endMs) => moveEdge(all, span.id, edge, parseTime(text), endMs))}
          />
        </td>
      ))}
    </>
  );
}

export function SegmentTable({ path, spans, planned }: SegmentTableProps): ReactNode {
  const count = (spans ?? planned ?? []).length;
  const headings = [...(spans ? ['Name', 'In', 'Out'] : count > 1 ? ['File'] : []), 'Real cut', 'Markers', 'Scripts'];
  return (
    <div className="tool-rows" tabIndex={spans ? undefined : 0} role="group" aria-label="Segments">
      <table className="tool-table">
        <thead>
          <tr>
            {headings.map((heading) => (
              <th key={heading}>{heading}</th>
            ))}
            {spans && <td />}
          </tr>
        </thead>
        <tbody>
          {Array.from({ length: count }, (_, i) => {
            const [span, real] = [spans?.[i], planned?.[i]];
            return (
              <tr key={span?.id ?? i}>
                {span && <SpanCells path={path} span={span} number={i + 1} />}
                {!span && count > 1 && (
                  <td className="fills" title={real?.fileName}>
                    {real?.fileName}
                  </td>
                )}
                <td className="numeric">{real ? `${formatTime(real.fromMs)} – ${formatTime(real.toMs)}` : '…'}</td>
                <td className="numeric">{real?.markers}</td>
                <td className="numeric">{real?.scripts}</td>
                {span && (
                  <td>
                    <Button icon={X} iconOnly disabled={count === 1} onClick={() => removeSpan(path, span.id)}>
                      {`Remove segment ${i + 1}`}
                    </Button>
                  </td>
                )}
              </tr>
            );
          })}
        </tbody>
      </table>
    </div>
  );
}
