import { Lock, Pencil, Plus, Trash2 } from 'lucide-react';
import { useMemo, useState, type ReactNode } from 'react';
import { checkAttribute } from '../../core/edit/attributes.js';
import { parseValue } from '../../core/edit/values.js';
import { showValue } from '../../core/edit/wording.js';
import { Button } from '../ui/Button.js';
import { openDialog } from '../ui/Dialog.js';
import { Grid, type Column } from '../ui/Grid.js';
import { TextField } from '../ui/TextField.js';
import { attempt } from '../ui/toasts.js';
import { AttributeDialog } from './AttributeDialog.js';
import { attributeRows, putValue, type AttributeRow } from './attribute-rows.js';
import { MIXED, type DocumentsProps } from './edit.js';

type Row = AttributeRow | { id: string; name: string; computed: string };

export function AttributeTable({ documents }: DocumentsProps): ReactNode {
  const [activeId, setActiveId] = useState<string>();
  const rows = useMemo((): Row[] => {
    const computed = Object.entries(documents.length === 1 ? documents[0]!.computed : {});
    return [
      ...attributeRows(documents),
      ...computed.map(([name, value]) => ({ id: name, name, computed: String(value) })),
    ];
  }, [documents]);
  const activeIndex = rows.findIndex((row) => row.id === activeId);
  const stored = (row: Row | undefined): AttributeRow | undefined => (row && 'attribute' in row ? row : undefined);
  const active = stored(rows[activeIndex]);
  const open = (row?: AttributeRow): void => void openDialog(AttributeDialog, { documents, row });
  const remove = (): void => active && attempt(() => putValue(documents, active, undefined));

  function valueCell(row: Row): ReactNode {
    if ('computed' in row) return <span className="muted">{row.computed}</span>;
    const { attribute, mixed } = row;
    if (attribute.type === 'binary') return mixed ? <i className="muted">{MIXED}</i> : showValue(attribute);
    const commit = (text: string): void =>
      putValue(documents, row, {
        ...row,
        attribute: checkAttribute({ ...attribute, ...parseValue(attribute.type, text, attribute.name) }),
      });
    return (
      <TextField
        className="inline"
        aria-label={`Value of ${attribute.name}`}
        placeholder={mixed ? MIXED : undefined}
        value={mixed ? '' : showValue(attribute)}
        onCommit={commit}
      />
    );
  }

  function nameCell(row: Row): ReactNode {
    if ('computed' in row)
      return (
        <span className="row muted">
          <Lock size={11} aria-hidden />
          <span className="truncate" title={row.name}>
            {row.name}
          </span>
        </span>
      );
    return (
      <span className="row" title={row.attribute.name}>
        <span className="truncate">{row.attribute.name}</span>
        {row.scope && <span className="badge">{row.scope}</span>}
      </span>
    );
  }

  const columns: Column<Row>[] = [
    { id: 'name', label: 'Name', width: 140, grow: 1, cell: nameCell },
    {
      id: 'type',
      label: 'Type',
      width: 74,
      cell: (row) => <span className="muted">{'computed' in row ? 'read-only' : row.attribute.type}</span>,
    },
    { id: 'value', label: 'Value', width: 110, grow: 1, cell: valueCell },
  ];
  return (
    <>
      <Grid
        label="Attributes"
        rows={rows}
        columns={columns}
        keyOf={(row) => row.id}
        activeIndex={activeIndex}
        onSelect={(row) => setActiveId(row.id)}
        onActivate={(row) => stored(row) && open(stored(row))}
        onKeyDown={(event) => {
          if (event.key !== 'Delete') return;
          event.preventDefault();
          remove();
        }}
      />
      <div className="toolbar bottom">
        <Button icon={Plus} variant="quiet" onClick={() => open()}>
          Add attribute
        </Button>
        <Button icon={Pencil} variant="quiet" disabled={!active} onClick={() => open(active)}>
          Edit
        </Button>
        <Button icon={Trash2} variant="quiet" disabled={!active} onClick={remove}>
          Remove
        </Button>
      </div>
    </>
  );
}
