import type { Handler } from '../api/define.js';
import { runWorker } from './run.js';

runWorker(import.meta.glob<Record<string, Handler>>('../api/codec/*.ts', { import: 'default' }));
