// The `asfw` executable: core's commands, plus the one that needs a host.
import { main } from '../core/cli/main.js';
import { version } from '../package.json';

void main(process.argv.slice(2), version);
