import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { AsfError } from '../../core/asf/error.js';
import { defineCommand, integerArgument, type Command } from '../../core/cli/command.js';
import { print, stopSignal } from '../../core/cli/terminal.js';

export function uiCommand(appDir: string): Command {
  return defineCommand({
    summary: 'Serves the app to a browser on this machine and prints its address',
    operands: '[PATH...]',
    flags: { port: { value: 'N', help: 'the port on 127.0.0.1; by default a free one' } },
    async run(paths, flags) {
      const port = integerArgument(flags.port ?? '0', '--port', 0, 65_535);
      const missing = paths.find((each) => !fs.existsSync(each));
      if (missing !== undefined) throw new AsfError('not-found', `${missing}: no such file or folder; check the path`);
      const stop = stopSignal();
      const [{ startBrowserHost }, { defaultDataDir }] = await Promise.all([
        import('./server.js'),
        import('../api/host.js'),
      ]);
      const startPaths = paths.map((each) => path.resolve(each));
      const host = await startBrowserHost({ appDir, dataDir: defaultDataDir() }, port, startPaths);
      print(`ASF Workbench is listening on ${host.url}`);
      if (!stop.aborted) await once(stop, 'abort');
      await host.close();
    },
  });
}
