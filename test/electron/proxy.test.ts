import path from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { AsfError } from '../../core/asf/error.js';
import { readConfig } from '../../core/proxy/config.js';
import { TrafficMonitor } from '../../core/proxy/monitor.js';
import { ProxyKeeper, type ProxyEvent } from '../../electron/api/proxy/keeper.js';
import {
  configFileIn,
  loadSavedConfig,
  requireSavedConfig,
  saveConfig,
} from '../../electron/api/proxy/saved-config.js';
import { startThread, Supervisor, type RunningWorker } from '../../electron/workers/supervisor.js';
import { root } from '../../scripts/lib/project.js';
import { scratch, scratchFile } from '../support/files.js';
import { until } from '../support/network.js';
import { countingOrigin, play, proxy } from '../support/proxy.js';

describe('the proxy in the network thread', () => {
  it('is reported and started again after a crash, with its cache', async () => {
    const [origin, dataDir] = [await countingOrigin(), scratch()];
    await saveConfig(dataDir, readConfig({ port: 0, speed: 100 }));
    let thread: RunningWorker | undefined;
    const start = () => (thread = startThread(path.join(root, 'dist/electron/network.cjs'), { dataDir, appDir: root }));
    const supervisor = new Supervisor('network worker', start, async () => undefined);
    onTestFinished(() => supervisor.kill());
    const keeper = new ProxyKeeper();
    await keeper.start(
      (signal) => supervisor.client.stream('network/proxy/run', undefined, signal) as AsyncIterable<ProxyEvent>,
    );
    const playOnce = () => play(origin.clip, { proxy: keeper.status.listening!.urls.http });
    const first = await playOnce();

    thread!.kill();
    await until(() => keeper.status.notice?.kind === 'restarted' && keeper.status.state === 'running');
    expect([await playOnce(), origin.plays.length]).toEqual([first, 1]);
    await keeper.stop();
    expect(keeper.status.state).toBe('stopped');
  });

  it('is given up on when it keeps crashing', async () => {
    const keeper = new ProxyKeeper();
    const crashing = {
      [Symbol.asyncIterator]: () => ({ next: () => Promise.reject(new AsfError('worker-crashed', '')) }),
    };
    await expect(keeper.start(() => crashing)).rejects.toThrow('crashed 5 times');
    expect(keeper.status).toMatchObject({ state: 'stopped', notice: { kind: 'failed' } });
  });

  it('never runs on the defaults in place of rules that cannot be read', async () => {
    const dataDir = scratch();
    scratchFile(path.relative(dataDir, configFileIn(dataDir)), '{"version":1,"rules":[{"action":"den', dataDir);
    expect(() => requireSavedConfig(dataDir)).toThrow('not valid JSON');
    await saveConfig(dataDir, loadSavedConfig(dataDir).config);
    expect(requireSavedConfig(dataDir).port).toBe(8080);
  });

  it('has a monitor that shows a play from its start, as one row, and counts what the cache saved', async () => {
    const [origin, monitor] = [await countingOrigin(), new TrafficMonitor()];
    const states: unknown[] = [];
    const cache = await proxy({
      onRequest(report) {
        monitor.notice(report);
        monitor.flush();
        states.push(monitor.table.row(0)?.['x-state']);
      },
    });
    for (let i = 0; i < 2; i++) await play(origin.clip, { proxy: cache.address });
    await cache.close();
    monitor.tick([]);
    const [miss, hit] = [monitor.table.row(0)!, monitor.table.row(1)!];
    expect([states[0], monitor.table.length, miss['x-cache'], hit['x-cache'], hit['x-state']]).toEqual([
      'active',
      2,
      'miss',
      'hit',
      'done',
    ]);
    const bytes = Number(hit['sc-bytes']);
    expect(monitor.timeline).toMatchObject([{ hits: 1, misses: 1, bytes: 2 * bytes, bytesSaved: bytes }]);
  });
});
