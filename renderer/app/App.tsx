import * as Tabs from '@radix-ui/react-tabs';
import { useState, type ReactNode } from 'react';
import icon from '../../assets/icon.svg';
import { DialogHost } from '../ui/Dialog.js';
import { ErrorBoundary } from '../ui/ErrorBoundary.js';
import { ToastList } from '../ui/ToastList.js';
import './app.css';
import { CommandButton } from './CommandButton.js';
import { contributed } from './contributions.js';
import { showView, useApp } from './store.js';

export function App(): ReactNode {
  const view = useApp((state) => state.view);
  const [visited, setVisited] = useState([view]);
  if (!visited.includes(view)) setVisited([...visited, view]);
  const views = contributed('views');
  return (
    <Tabs.Root className="app" value={view} onValueChange={showView}>
      <header className="app-bar">
        <img src={icon} alt="" width={22} height={22} />
        <h1>ASF Workbench</h1>
        <Tabs.List className="app-views" aria-label="Views">
          {views.map(({ id, label, icon: Icon }) => (
            <Tabs.Trigger key={id} value={id}>
              <Icon size={15} aria-hidden /> {label}
            </Tabs.Trigger>
          ))}
        </Tabs.List>
        <span className="spacer" />
        {contributed('statusItems').map((Item, i) => (
          <Item key={i} />
        ))}
        <CommandButton id="app.theme" iconOnly />
        <CommandButton id="app.shortcuts" iconOnly />
        <CommandButton id="app.about" iconOnly />
      </header>
      <main className="app-main">
        {views.map(({ id, component: View }) => (
          <Tabs.Content key={id} value={id} className="app-view" forceMount hidden={id !== view} tabIndex={-1}>
            <ErrorBoundary>{visited.includes(id) && <View />}</ErrorBoundary>
          </Tabs.Content>
        ))}
      </main>
      <DialogHost />
      <ToastList />
    </Tabs.Root>
  );
}
