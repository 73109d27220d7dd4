import { ChevronDown, ChevronRight } from 'lucide-react';
import { useCallback, useEffect, useState, type KeyboardEvent, type ReactNode } from 'react';
import type { StructureNode } from '../../core/edit/structure.js';
import type { Contribution, DocumentProps } from '../app/contributions.js';
import { filesApi } from '../files/open.js';
import { Grid, type Column } from '../ui/Grid.js';
import { Notice } from '../ui/Notice.js';
import { useAsync } from '../ui/useAsync.js';
import { useStructure } from './store.js';
import './structure.css';

interface Row {
  /** The node's position at each level, such as `/0/3`. */
  id: string;
  depth: number;
  node: StructureNode;
}

function flatten(nodes: StructureNode[], expanded: ReadonlySet<string>, parent = '', depth = 0): Row[] {
  return nodes.flatMap((node, i) => {
    const id = `${parent}/${i}`;
    return [{ id, depth, node }, ...(expanded.has(id) ? flatten(node.children ?? [], expanded, id, depth + 1) : [])];
  });
}

/** The ids of the objects that hold a byte, outermost first. */
function idsHolding(nodes: StructureNode[], byte: number, parent = ''): string[] {
  const index = nodes.findLastIndex(({ offset }) => offset !== undefined && offset <= byte);
  const id = `${parent}/${index}`;
  return index < 0 ? [] : [id, ...idsHolding(nodes[index]!.children ?? [], byte, id)];
}

function StructureTab({ document: { path, revision, changes } }: DocumentProps): ReactNode {
  const load = useCallback(async () => ({ revision, nodes: await filesApi.call('structure', path) }), [path, revision]);
  const { value, error } = useAsync(load);
  const [expanded, setExpanded] = useState<ReadonlySet<string>>(new Set(['/0']));
  const [activeId, setActiveId] = useState<string>();
  const { wantedOffset } = useStructure();
  useEffect(() => {
    if (wantedOffset === undefined || !value) return;
    const ids = idsHolding(value.nodes, wantedOffset);
    setExpanded((old) => new Set([...old, ...ids]));
    setActiveId(ids.at(-1));
    useStructure.setState({ wantedOffset: undefined });
  }, [wantedOffset, value]);

  const rows = flatten(value?.nodes ?? [], expanded);
  const activeIndex = rows.findIndex((row) => row.id === activeId);
  const active = rows[activeIndex];
  const toggle = (id: string, open = !expanded.has(id)): void =>
    setExpanded(new Set(open ? [...expanded, id] : [...expanded].filter((each) => each !== id)));

  function onKeyDown(event: KeyboardEvent): void {
    if (!active || (event.key !== 'ArrowLeft' && event.key !== 'ArrowRight')) return;
    event.preventDefault();
    if (event.key === 'ArrowRight' || expanded.has(active.id)) toggle(active.id, event.key === 'ArrowRight');
    else if (active.depth > 0) setActiveId(active.id.replace(/\/\d+$/, ''));
  }

  function nameCell({ id, depth, node }: Row): ReactNode {
    const Arrow = expanded.has(id) ? ChevronDown : ChevronRight;
    const isObject = node.offset !== undefined;
    return (
      <span
        className="structure-name"
        data-field={!isObject}
        style={{ paddingLeft: depth * 12 }}
        onClick={() => toggle(id)}
      >
        <Arrow size={13} className="muted" opacity={node.children?.length ? 1 : 0} aria-hidden />
        <span className="truncate">
          <span className={isObject ? undefined : 'muted'}>{node.label}</span>{' '}
          <span className={isObject ? 'muted' : undefined}>{node.value}</span>
        </span>
      </span>
    );
  }

  const columns: Column<Row>[] = [
    { id: 'name', label: 'Object or field', width: 180, grow: 1, cell: nameCell },
    { id: 'offset', label: 'Offset', width: 84, align: 'end', cell: ({ node }) => node.offset?.toLocaleString('en') },
    { id: 'size', label: 'Size', width: 84, align: 'end', cell: ({ node }) => node.size?.toLocaleString('en') },
  ];
  return (
    <>
      {error && <Notice tone="error">{error}</Notice>}
      {changes.length > 0 && <Notice>This is the file on disk, without your pending changes.</Notice>}
      <Grid
        label="Structure"
        rows={rows}
        columns={columns}
        keyOf={(row) => row.id}
        activeIndex={activeIndex}
        onSelect={(row) => setActiveId(row.id)}
        onKeyDown={onKeyDown}
      />
      {active?.node.value && (
        <p className="structure-value">
          <span className="muted">{active.node.label}</span> {active.node.value}
        </p>
      )}
    </>
  );
}

export default {
  inspectorTabs: [{ id: 'structure', label: 'Structure', order: 50, component: StructureTab }],
} satisfies Contribution;
