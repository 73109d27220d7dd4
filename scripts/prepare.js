// npm runs this on install and before packing. It builds only when the sources have changed.
import { ensureBuilt } from './lib/project.js';

ensureBuilt();
