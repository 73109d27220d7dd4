import { messageOf } from '../../asf/error.js';
import { aboutFile } from '../../codec/encode/messages.js';
import { encodedSources } from '../../net/broadcast/encoded.js';
import { checkBroadcastSources, feedBroadcast } from '../../net/broadcast/feed.js';
import { openNetworkSink } from '../../net/broadcast/sink.js';
import { loadProfile } from '../../profile/load.js';
import type { Profile } from '../../profile/model.js';
import { defineCommand, usageError } from '../command.js';
import { serverFlags, serverOptions, speedArgument, speedFlag } from '../server-flags.js';
import { print, stopSignal, warn } from '../terminal.js';

function profileArgument(name: string): Profile {
  try {
    return loadProfile(name, (message) => warn(message, name));
  } catch (error) {
    throw aboutFile(name, error);
  }
}

export default defineCommand({
  summary: 'Send files as one live feed to many players',
  operands: 'FILE...',
  flags: {
    ...serverFlags,
    ...speedFlag,
    loop: { help: 'start again after the last file' },
    profile: { value: 'PRX_OR_PRESET', help: 'encode the files while they are sent; they may then be of any format' },
    substitute: { help: 'with --profile: accept the nearest codec or setting' },
    combine: { help: "with --profile: take the files together as the profile's inputs, not one after another" },
  },
  async run(files, flags) {
    const options = { ...serverOptions(flags), onError: (error: unknown) => warn(messageOf(error)) };
    const speed = speedArgument(flags.speed);
    const { loop, profile, substitute, combine } = flags;
    if (profile === undefined && (substitute || combine)) throw usageError('--substitute and --combine need --profile');
    const sources =
      profile === undefined ? files : encodedSources({ files, profile: profileArgument(profile), substitute, combine });
    const signal = stopSignal();
    await checkBroadcastSources(sources);
    await using sink = await openNetworkSink(options);
    print(`listening on ${Object.values(sink.urls()).join(' ')}`);
    await feedBroadcast(sources, [sink], { loop, speed, signal, onWarning: (message) => warn(message) });
  },
});
