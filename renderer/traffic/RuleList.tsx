import { ArrowDown, ArrowUp, FileDown, FileUp, ListOrdered, Pencil, Plus, Power, Trash2 } from 'lucide-react';
import { useState, type KeyboardEvent, type ReactNode } from 'react';
import type { ProxyRule } from '../../core/proxy/settings.js';
import { Button } from '../ui/Button.js';
import { askToConfirm, openDialog } from '../ui/Dialog.js';
import { EmptyState } from '../ui/EmptyState.js';
import { Grid, type Column } from '../ui/Grid.js';
import { attempt } from '../ui/toasts.js';
import { exportConfig, importConfig } from './actions.js';
import { describeAction, describeConditions } from './rule-words.js';
import { RuleDialog } from './RuleDialog.js';
import { changeConfig, useTraffic } from './store.js';

const NO_RULES: ProxyRule[] = [];

const COLUMNS: Column<ProxyRule>[] = [
  { id: 'order', label: 'Order', width: 56, align: 'end', cell: (_, index) => String(index + 1) },
  {
    id: 'enabled',
    label: 'State',
    width: 56,
    cell: ({ enabled }) => (enabled === false ? <span className="badge">off</span> : 'on'),
  },
  { id: 'name', label: 'Name', width: 120, grow: 1, cell: ({ name }) => name },
  { id: 'when', label: 'When', width: 200, grow: 3, cell: describeConditions },
  { id: 'then', label: 'Then', width: 200, grow: 3, cell: describeAction },
];

export function RuleList(): ReactNode {
  const rules = useTraffic((state) => state.config?.rules ?? NO_RULES);
  const file = useTraffic((state) => state.configFile);
  const [wanted, setActive] = useState(0);
  const index = Math.min(wanted, rules.length - 1);
  const rule = rules[index];

  async function keep(next: ProxyRule[], active = index): Promise<void> {
    await changeConfig({ rules: next });
    setActive(active);
  }
  const add = (): void =>
    void openDialog(RuleDialog, { save: (made: ProxyRule) => keep([...rules, made], rules.length) });
  const edit = (): void =>
    void openDialog(RuleDialog, { rule, save: (made: ProxyRule) => keep(rules.with(index, made)) });
  const toggle = (): void =>
    attempt(() => keep(rules.with(index, { ...rule!, enabled: rule!.enabled === false ? undefined : false })));
  const move = (to: number): void => attempt(() => rules[to] && keep(rules.with(index, rules[to]).with(to, rule!), to));
  const remove = (): void =>
    attempt(async () => {
      const question = {
        title: `Delete rule ${index + 1}?`,
        message: `${describeConditions(rule!)}: ${describeAction(rule!)}`,
        action: 'Delete',
        danger: true,
      };
      if (await askToConfirm(question)) await keep(rules.toSpliced(index, 1));
    });

  function onKeyDown(event: KeyboardEvent): void {
    if (event.key === 'Delete') remove();
    else if (event.key === ' ') toggle();
    else if (event.altKey && /^Arrow(Up|Down)$/.test(event.key)) move(index + (event.key === 'ArrowUp' ? -1 : 1));
    else return;
    event.preventDefault();
  }

  return (
    <div className="pane">
      <div className="toolbar">
        <Button icon={Plus} onClick={add}>
          Add rule…
        </Button>
        <Button icon={Pencil} iconOnly disabled={!rule} onClick={edit}>
          Edit rule (Enter)
        </Button>
        <Button icon={Power} iconOnly disabled={!rule} onClick={toggle}>
          Switch rule on or off (Space)
        </Button>
        <Button icon={ArrowUp} iconOnly disabled={index <= 0} onClick={() => move(index - 1)}>
          Move up (Alt+↑)
        </Button>
        <Button icon={ArrowDown} iconOnly disabled={index >= rules.length - 1} onClick={() => move(index + 1)}>
          Move down (Alt+↓)
        </Button>
        <Button icon={Trash2} iconOnly disabled={!rule} onClick={remove}>
          Delete rule (Delete)
        </Button>
        <span className="spacer" />
        <Button icon={FileUp} onClick={() => attempt(importConfig)}>
          Import…
        </Button>
        <Button icon={FileDown} onClick={() => attempt(exportConfig)}>
          Export…
        </Button>
      </div>
      {rules.length > 0 ? (
        <Grid
          label="Rules"
          rows={rules}
          columns={COLUMNS}
          activeIndex={index}
          onSelect={(_, at) => setActive(at)}
          onActivate={edit}
          onKeyDown={onKeyDown}
        />
      ) : (
        <EmptyState icon={ListOrdered} title="No rules">
          The proxy stores on-demand content and shares broadcasts wherever their origin allows it. Add a rule to deny,
          redirect or forward some requests instead.
        </EmptyState>
      )}
      <div className="toolbar bottom muted">
        <span className="spacer truncate">
          The first rule that matches decides; without one, content is cached or split.
        </span>
        <code className="truncate" title="The same proxy without a window">
          asfw proxy --config {file}
        </code>
      </div>
    </div>
  );
}
