import './ui/theme.css';
import './ui/controls.css';
import { createRoot } from 'react-dom/client';
import { messageOf } from '../core/asf/error.js';
import { App } from './app/App.js';
import { register, type Contribution } from './app/contributions.js';
import { startShell } from './app/start.js';
import { EmptyState } from './ui/EmptyState.js';

register(Object.values(import.meta.glob<Contribution>('./*/contribution.tsx', { eager: true, import: 'default' })));

const root = createRoot(document.getElementById('root')!);
startShell().then(
  () => root.render(<App />),
  (error: unknown) => root.render(<EmptyState title="ASF Workbench could not start">{messageOf(error)}</EmptyState>),
);
