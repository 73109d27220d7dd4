// What the shared folder and the broadcast are doing, as the network thread reports it.
import { create } from 'zustand';
import { codeOf } from '../../core/asf/error.js';
import type servers from '../../electron/api/network/servers.js';
import type { NetworkStatus, ServerName } from '../../electron/api/network/servers.js';
import { connect } from '../api.js';
import { sentenceOf, showError } from '../ui/toasts.js';

export const serversApi = connect<typeof servers>('network/servers');
export const SERVER_LABELS: Record<ServerName, string> = { share: 'Shared folder', broadcast: 'Broadcast' };

const KEPT_PLAYS = 500;
const OFF = { state: 'off' as const, warnings: [] };

interface ServersState extends NetworkStatus {
  /** Why the last try to start each one failed. */
  refusals: Partial<Record<ServerName, string>>;
}

/** `plays` has the newest first. */
export const useServers = create<ServersState>(() => ({
  share: OFF,
  broadcast: OFF,
  clients: [],
  plays: [],
  refusals: {},
}));

let watching = false;

export async function watchServers(): Promise<void> {
  if (watching) return;
  watching = true;
  try {
    for await (const status of serversApi.stream('watch')) {
      useServers.setState(({ plays }) => ({
        ...status,
        plays: status.plays.length > 0 ? [...status.plays.toReversed(), ...plays].slice(0, KEPT_PLAYS) : plays,
      }));
    }
  } catch (error) {
    const { share, broadcast } = useServers.getState();
    useServers.setState({ share: OFF, broadcast: OFF, clients: [] });
    if ((share.urls ?? broadcast.urls) && codeOf(error) === 'worker-crashed') showError(error, 'Serving has stopped');
  } finally {
    watching = false;
  }
}

/** A failure is shown on the server's card. */
export async function startServer(name: ServerName, start: () => Promise<unknown>): Promise<void> {
  const refuse = (text?: string): void =>
    useServers.setState(({ refusals }) => ({ refusals: { ...refusals, [name]: text } }));
  void watchServers();
  refuse();
  try {
    await start();
  } catch (error) {
    refuse(sentenceOf(error));
  }
}
