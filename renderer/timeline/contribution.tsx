import { Maximize2, ZoomIn, ZoomOut } from 'lucide-react';
import type { Contribution } from '../app/contributions.js';
import { currentDocument } from '../files/store.js';
import { zoomAtPlayhead } from './store.js';

const common = {
  view: 'files',
  menu: 'View',
  group: 'Timeline',
  enabled: () => currentDocument() !== undefined,
} as const;

export default {
  commands: [
    {
      ...common,
      id: 'timeline.zoomIn',
      label: 'Zoom timeline in',
      keys: ['+', '='],
      icon: ZoomIn,
      run: () => zoomAtPlayhead(2),
    },
    {
      ...common,
      id: 'timeline.zoomOut',
      label: 'Zoom timeline out',
      keys: ['-'],
      icon: ZoomOut,
      run: () => zoomAtPlayhead(0.5),
    },
    {
      ...common,
      id: 'timeline.fit',
      label: 'Show the whole file',
      keys: ['0'],
      icon: Maximize2,
      run: () => zoomAtPlayhead(0),
    },
  ],
} satisfies Contribution;
