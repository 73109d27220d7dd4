import type player from '../../electron/api/codec/player.js';
import { connect } from '../api.js';

export type { Source, SourceInfo } from '../../electron/api/codec/player.js';

export const playerApi = connect<typeof player>('codec/player');
