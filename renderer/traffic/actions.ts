// What the Traffic view's buttons and commands do.
import { countOf, formatBytes } from '../../core/asf/units.js';
import type { LogFormat } from '../../core/log/export.js';
import { showView } from '../app/store.js';
import { enqueueJob, followProgress } from '../jobs/store.js';
import { choosePath, choosePaths, exportFile } from '../ui/choose.js';
import { askToConfirm } from '../ui/Dialog.js';
import { baseName } from '../ui/paths.js';
import { toast } from '../ui/toasts.js';
import {
  changeConfig,
  controlApi,
  currentSelection,
  proxyApi,
  showSource,
  trafficApi,
  useTraffic,
  type OpenLogs,
} from './store.js';

const SUFFIXES: Record<LogFormat, string> = { w3c: 'log', json: 'jsonl', csv: 'csv' };

/** False when it could not start; the view then says why. */
export async function startProxy(): Promise<boolean> {
  return controlApi.call('start').then(
    () => true,
    () => (showView('traffic'), false),
  );
}

export async function toggleProxy(): Promise<void> {
  await (useTraffic.getState().status.state === 'stopped' ? startProxy() : controlApi.call('stop'));
}

export async function tryIt(): Promise<void> {
  showView('traffic');
  showSource('live');
  useTraffic.setState({ tab: 'requests', trying: true });
  try {
    if (!(await startProxy())) return;
    const { results, originPlays, bytes } = await proxyApi.call('tryIt');
    const summary = `The sample was played twice: a ${results.join(', then a ')}. The origin sent its ${formatBytes(bytes / 2)} ${originPlays === 1 ? 'once' : 'twice'}.`;
    toast(summary, results[1] === 'hit' ? 'success' : 'warning');
  } finally {
    useTraffic.setState({ trying: false });
  }
}

export async function readLogs({
  paths,
  encoding,
  utcOffsetMinutes,
}: Pick<OpenLogs, 'paths' | 'encoding' | 'utcOffsetMinutes'>): Promise<void> {
  const job = await enqueueJob({
    title: `Open ${paths.length === 1 ? baseName(paths[0]!) : countOf(paths.length, 'log')}`,
    immediate: true,
    quiet: true,
    async run({ signal, progress }) {
      const opened = await followProgress(
        trafficApi.stream('open', { paths, encoding, utcOffsetMinutes }, signal),
        progress,
      );
      useTraffic.setState(({ tab }) => ({
        logs: { ...opened, encoding, utcOffsetMinutes },
        tab: tab === 'charts' ? tab : 'requests',
      }));
      showSource('files');
      showView('traffic');
    },
  });
  if (job.state === 'failed') toast(job.detail ?? job.title, 'error');
}

export async function openLogs(): Promise<void> {
  const paths = await choosePaths({ kind: 'files', title: 'Open logs', extensions: ['log', 'txt', 'gz'] });
  if (paths.length > 0) await readLogs({ paths });
}

/** Empties the live table, or closes the logs. */
export async function clearRows(): Promise<void> {
  const { source } = useTraffic.getState();
  await trafficApi.call('clear', source);
  if (source === 'files') useTraffic.setState({ logs: undefined });
  showSource('live');
}

export async function exportRows(format: LogFormat): Promise<void> {
  const suffix = SUFFIXES[format];
  const path = await choosePath({
    kind: 'save',
    title: 'Export requests',
    defaultPath: `traffic.${suffix}`,
    extensions: [suffix],
  });
  if (!path) return;
  const selection = currentSelection();
  await enqueueJob({
    title: `Export ${baseName(path)}`,
    immediate: true,
    async run({ signal, progress }) {
      const count = await followProgress(trafficApi.stream('export', { ...selection, path, format }, signal), progress);
      return { summary: countOf(count, 'record') };
    },
  });
}

export async function exportConfig(): Promise<void> {
  // The folders are this machine's.
  const settings = { ...useTraffic.getState().config, cache: undefined, log: undefined };
  await exportFile('Export the proxy configuration', 'proxy.json', await controlApi.call('format', settings));
}

export async function importConfig(): Promise<void> {
  const path = await choosePath({ kind: 'file', title: 'Import a proxy configuration', extensions: ['json'] });
  if (!path) return;
  const { cache, log, ...config } = await controlApi.call('readFile', path);
  const message = `${baseName(path)} makes it a ${config.mode} proxy on ${config.host}:${config.port} with ${countOf(config.rules.length, 'rule')}. Your present settings and rules are replaced.`;
  if (!(await askToConfirm({ title: 'Import this configuration?', message, action: 'Import' }))) return;
  const unset = { rtspPort: undefined, mmsPort: undefined, speed: undefined, maxClients: undefined };
  await changeConfig({ ...unset, ...config, ...(cache && { cache }), ...(log && { log }) });
}

export async function copyText(text: string): Promise<void> {
  await navigator.clipboard.writeText(text);
  toast('Copied', 'success');
}
