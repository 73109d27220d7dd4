import { messageOf } from '../../asf/error.js';
import { serveFolder } from '../../net/server/origin.js';
import { defineCommand, integerArgument } from '../command.js';
import { serverFlags, serverOptions, speedArgument, speedFlag, untilAborted } from '../server-flags.js';
import { forEachFile, print, stopSignal, warn } from '../terminal.js';

export default defineCommand({
  summary: 'Share a folder with players, on demand',
  operands: 'DIR',
  flags: {
    ...serverFlags,
    ...speedFlag,
    'max-age': { value: 'S', help: 'let caches keep a file for S seconds without asking again (default 3600)' },
  },
  async run(folders, flags) {
    const maxAge = flags['max-age'];
    const options = {
      ...serverOptions(flags),
      speed: speedArgument(flags.speed),
      maxAgeSeconds: maxAge === undefined ? undefined : integerArgument(maxAge, '--max-age'),
      onError: (error: unknown) => warn(messageOf(error)),
    };
    await forEachFile(folders, async (folder) => {
      const stop = stopSignal();
      await using server = await serveFolder(folder, options);
      print(`listening on ${Object.values(server.urls()).join(' ')}`);
      await untilAborted(stop);
    });
  },
});
