import type { Handler } from '../api/define.js';
import { runWorker } from './run.js';

runWorker(import.meta.glob<Record<string, Handler>>('../api/network/*.ts', { import: 'default' }));
