import { create } from 'zustand';
import type { TableSort } from '../../core/log/table/view.js';
import type { ProxySettings } from '../../core/proxy/settings.js';
import type control from '../../electron/api/main/proxy.js';
import type proxy from '../../electron/api/network/proxy.js';
import type traffic from '../../electron/api/network/traffic.js';
import type { ProxyStatus } from '../../electron/api/proxy/keeper.js';
import type { SavedConfig } from '../../electron/api/proxy/saved-config.js';
import { connect } from '../api.js';
import { sentenceOf, toast } from '../ui/toasts.js';

export const controlApi = connect<typeof control>('main/proxy');
export const proxyApi = connect<typeof proxy>('network/proxy');
export const trafficApi = connect<typeof traffic>('network/traffic');

export type Tab = 'requests' | 'charts' | 'cache' | 'rules';
export type Source = 'live' | 'files';

export interface OpenLogs {
  paths: string[];
  problems: { path: string; line?: number; message: string }[];
  problemCount: number;
  warnings: string[];
  extraFields: string[];
  encoding?: string;
  utcOffsetMinutes?: number;
}

/** Which rows the table, the charts and an export are about. */
export interface Selection {
  source: Source;
  filter: string;
  sort?: TableSort;
  paused: boolean;
}

interface TrafficState extends Selection {
  status: ProxyStatus;
  config?: SavedConfig;
  configFile: string;
  configProblem?: string;
  tab: Tab;
  logs?: OpenLogs;
  follow: boolean;
  /** The serial number of the request whose details are shown. */
  selected?: number;
  /** Rises when the rows have been replaced, so that all is fetched again. */
  generation: number;
  trying: boolean;
}

export const useTraffic = create<TrafficState>(() => ({
  status: { state: 'stopped' },
  configFile: '',
  tab: 'requests',
  source: 'live',
  filter: '',
  paused: false,
  follow: true,
  generation: 0,
  trying: false,
}));

export function currentSelection(): Selection {
  const { source, filter, sort, paused } = useTraffic.getState();
  return { source, filter, sort, paused };
}

export function showSource(source: Source): void {
  const fresh = { selected: undefined, sort: undefined, paused: false, filter: '', follow: source === 'live' };
  useTraffic.setState(({ generation }) => ({ ...fresh, source, generation: generation + 1 }));
}

export async function loadConfig(): Promise<void> {
  const { config, file, problem } = await controlApi.call('config');
  useTraffic.setState({ config, configFile: file, configProblem: problem });
}

export async function changeConfig(changes: ProxySettings): Promise<void> {
  const config = await controlApi.call('save', { ...useTraffic.getState().config, ...changes });
  useTraffic.setState({ config, configProblem: undefined });
}

export async function watchStatus(): Promise<void> {
  for await (const status of controlApi.stream('status')) {
    const { notice } = status;
    const isNew = notice?.number !== useTraffic.getState().status.notice?.number;
    useTraffic.setState({ status });
    if (!notice || !isNew || notice.kind !== 'restarted') continue;
    toast(sentenceOf(notice.message), 'warning');
    // What the thread held has gone with it.
    useTraffic.setState({ logs: undefined });
    showSource('live');
  }
}
