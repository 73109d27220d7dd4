import v8 from 'node:v8';
import type { Handler } from '../api/define.js';
import { runWorker } from './run.js';

// V8 would let the heap reach four times a full traffic table before it collects.
v8.setFlagsFromString('--heap-growing-percent=100');

runWorker(import.meta.glob<Record<string, Handler>>('../api/network/*.ts', { import: 'default' }));
