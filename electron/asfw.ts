// The `asfw` executable: core's commands, plus the one that needs a host.
import path from 'node:path';
import { main } from '../core/cli/main.js';
import { version } from '../package.json';

const appDir = path.resolve(__dirname, '../..');

void main(process.argv.slice(2), version, {
  ui: async () => (await import('./browser/command.js')).uiCommand(appDir),
});
