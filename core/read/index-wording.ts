import { countOf } from '../asf/units.js';
import type { IndexResult } from './indexing.js';

/** What the command line and the window both say after indexing. */
export function showIndexResult({ indexes, changed, losses }: IndexResult): string {
  const kinds = indexes.map(({ kind, entries }) => `by ${kind} (${countOf(entries, 'entry', 'entries')})`).join(', ');
  const damage = losses > 0 ? `; the packets are damaged in ${countOf(losses, 'place')}` : '';
  return `${changed ? 'indexed' : 'already indexed'} ${kinds}${damage}`;
}
