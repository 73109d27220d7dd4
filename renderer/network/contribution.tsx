import { Globe, ListVideo, RadioTower } from 'lucide-react';
import { useEffect, type ReactNode } from 'react';
import type { Contribution } from '../app/contributions.js';
import { showView } from '../app/store.js';
import { selectedPaths } from '../files/store.js';
import { Button } from '../ui/Button.js';
import { Split } from '../ui/Split.js';
import { addSources, BroadcastCard } from './BroadcastCard.js';
import { Clients } from './Clients.js';
import './network.css';
import { useServers, watchServers } from './servers.js';
import { ShareCard } from './ShareCard.js';
import { ADDRESS_ID, openPlaylist, StreamPane } from './StreamPane.js';

function NetworkView(): ReactNode {
  useEffect(() => void watchServers(), []);
  const cards = (
    <div className="server-cards">
      <ShareCard />
      <BroadcastCard />
    </div>
  );
  const serving = [
    { id: 'cards', size: '58%', minSize: 160, content: cards },
    { id: 'clients', content: <Clients /> },
  ];
  const panes = [
    { id: 'serving', minSize: 480, content: <Split id="serving" direction="vertical" panes={serving} /> },
    { id: 'stream', size: '37%', minSize: 360, content: <StreamPane /> },
  ];
  return <Split id="network" panes={panes} />;
}

function ServingStatus(): ReactNode {
  const label = useServers(({ share, broadcast }) => (broadcast.urls ? 'On air' : share.urls && 'Sharing'));
  const count = useServers((servers) => servers.clients.length);
  if (!label) return null;
  return (
    <Button variant="quiet" title="Show the Network view" onClick={() => showView('network')}>
      <span className="on-air">{label}</span>
      {count > 0 && <span className="badge">{count} connected</span>}
    </Button>
  );
}

function inView(run: () => unknown): () => unknown {
  return () => {
    showView('network');
    return run();
  };
}

/** The field exists only once the view has been drawn. */
function focusAddress(): void {
  requestAnimationFrame(() => {
    const field = document.querySelector<HTMLInputElement>(`#${ADDRESS_ID}`);
    field?.focus();
    field?.select();
  });
}

const group = 'Network';

export default {
  views: [{ id: 'network', label: 'Network', order: 40, icon: RadioTower, component: NetworkView }],
  statusItems: [ServingStatus],
  unsavedWork: [() => useServers.getState().clients.length > 0],
  commands: [
    {
      group,
      id: 'network.open',
      label: 'Open address…',
      menu: 'File',
      keys: ['Mod+U'],
      icon: Globe,
      run: inView(focusAddress),
    },
    {
      group,
      id: 'network.playlist',
      label: 'Open playlist…',
      menu: 'File',
      icon: ListVideo,
      run: inView(openPlaylist),
    },
    {
      group: 'Encoding',
      id: 'network.broadcast',
      label: 'Add to the broadcast',
      menu: 'Tools',
      icon: RadioTower,
      enabled: () => selectedPaths().length > 0,
      run: inView(() => addSources(selectedPaths())),
    },
  ],
} satisfies Contribution;
