import type { ReactNode } from 'react';
import type { ProxyRule } from '../../core/proxy/settings.js';
import { Dialog, type DialogProps } from '../ui/Dialog.js';
import { useForm } from './form.js';
import { ACTIONS, PROTOCOLS } from './rule-words.js';

interface RuleDialogProps extends DialogProps {
  rule?: ProxyRule;
  /** What it throws is shown in the dialog. */
  save(rule: ProxyRule): Promise<void>;
}

const ACTION_LABELS = Object.fromEntries(Object.entries(ACTIONS).map(([action, { label }]) => [action, label]));

export function RuleDialog({ rule, save, close }: RuleDialogProps): ReactNode {
  const { url, client, agent, cookie, protocol, content } = rule?.when ?? {};
  const { values, text, number, input, select, check } = useForm({
    ...{ url, client, agent, cookie, protocol, content },
    name: rule?.name,
    action: rule?.action ?? 'auto',
    target: rule && 'target' in rule ? rule.target : '',
    toProxy: rule && 'toProxy' in rule && rule.toProxy,
    store: rule?.action !== 'forward' || rule.store !== false,
    assumeSeconds: rule && 'assumeSeconds' in rule ? rule.assumeSeconds : '',
    cookieName: rule?.setCookie?.name,
    cookieValue: rule?.setCookie?.value,
    cookieSeconds: rule?.setCookie?.seconds,
  });
  const action = values.action as ProxyRule['action'];
  const [redirects, stores] = [action.startsWith('redirect'), /^(auto|download|split)$/.test(action)];

  async function run(): Promise<void> {
    const names = ['url', 'client', 'agent', 'cookie', 'protocol', 'content'] as const;
    const setCookie = {
      name: text('cookieName'),
      value: values.cookieValue,
      seconds: number('cookieSeconds', "the cookie's life"),
    };
    const made = {
      name: text('name'),
      enabled: rule?.enabled,
      when: Object.fromEntries(names.map((name) => [name, text(name)])),
      action,
      ...(redirects && { target: values.target, toProxy: values.toProxy ? true : undefined }),
      ...(action === 'forward' && { target: values.target, store: values.store ? undefined : false }),
      ...(stores && { assumeSeconds: number('assumeSeconds', 'the seconds') }),
      ...(setCookie.name && { setCookie }),
    };
    // The host checks it against the schema.
    await save(made as ProxyRule);
    close();
  }

  return (
    <Dialog title={rule ? 'Edit rule' : 'Add rule'} size="wide" close={close} submit={{ label: 'Save', run }}>
      {input('name', 'Name', 'Optional; shown in the decision trace')}
      <h3>When all of these hold</h3>
      <div className="traffic-form">
        {input('url', 'URL or path', '/private/* or *.example.org/*')}
        {input('client', 'Client address', '192.168.1.0/24')}
        {input('agent', "Player's agent contains", 'NSPlayer/4')}
        {input('cookie', 'Cookie', 'name or name=value')}
        {select('protocol', "Client's protocol", { '': 'Any', ...PROTOCOLS })}
        {select('content', 'Content', { '': 'Any', 'on-demand': 'On demand', broadcast: 'Broadcast' })}
      </div>
      <h3>Then</h3>
      {select('action', 'Action', ACTION_LABELS, ACTIONS[action].hint)}
      {stores &&
        input(
          'assumeSeconds',
          'Where the origin says nothing about caching, keep it for (seconds)',
          'Empty: such content is neither stored nor split',
        )}
      {(redirects || action === 'forward') && (
        <div className="form-row">
          {input(
            'target',
            'Target',
            redirects && !values.toProxy ? 'http://mirror.example.org{path}' : 'http://proxy.example.org:8080',
          )}
          {redirects ? check('toProxy', 'The target is a proxy') : check('store', 'Also cache and split here')}
        </div>
      )}
      <div className="traffic-form">
        {input('cookieName', 'Set a cookie named', 'Optional')}
        {input('cookieValue', 'With the value')}
        {input('cookieSeconds', 'Lasting (seconds)', 'Empty: until the player closes')}
      </div>
    </Dialog>
  );
}
