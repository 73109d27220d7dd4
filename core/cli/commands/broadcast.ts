import { messageOf } from '../../asf/error.js';
import { checkBroadcastSources, feedBroadcast } from '../../net/broadcast/feed.js';
import { openNetworkSink } from '../../net/broadcast/sink.js';
import { defineCommand } from '../command.js';
import { serverFlags, serverOptions, speedArgument, speedFlag } from '../server-flags.js';
import { print, stopSignal, warn } from '../terminal.js';

export default defineCommand({
  summary: 'Send files as one live feed to many players',
  operands: 'FILE...',
  flags: {
    ...serverFlags,
    ...speedFlag,
    loop: { help: 'start again after the last file' },
  },
  async run(files, flags) {
    const options = { ...serverOptions(flags), onError: (error: unknown) => warn(messageOf(error)) };
    const speed = speedArgument(flags.speed);
    const signal = stopSignal();
    await checkBroadcastSources(files);
    await using sink = await openNetworkSink(options);
    print(`listening on ${Object.values(sink.urls()).join(' ')}`);
    await feedBroadcast(files, [sink], { loop: flags.loop, speed, signal, onWarning: (message) => warn(message) });
  },
});
