import { Clock, Sparkles } from 'lucide-react';
import type { ReactNode } from 'react';
import icon from '../../assets/icon.svg';
import { CommandButton } from '../app/CommandButton.js';
import { useApp } from '../app/store.js';
import { Button } from '../ui/Button.js';
import { baseName, folderOf } from '../ui/paths.js';
import { attempt } from '../ui/toasts.js';
import { filesApi, openPaths } from './open.js';

export function Welcome(): ReactNode {
  const { recent, isDesktop } = useApp();
  return (
    <div className="empty-state welcome">
      <img src={icon} alt="" width={76} height={76} />
      <h2>Open your Windows Media</h2>
      <p>
        Edit the tags, cover art, markers and script commands of WMA, WMV and ASF files. A save changes only what you
        asked for.
        {isDesktop && ' You can also drop files or folders here.'}
      </p>
      <div className="row">
        <CommandButton id="files.openFolder" variant="primary" />
        <CommandButton id="files.open" />
        <Button icon={Sparkles} onClick={() => attempt(async () => openPaths([await filesApi.call('sample')]))}>
          Try the sample
        </Button>
      </div>
      {recent.length > 0 && (
        <section className="welcome-recent" aria-label="Recent">
          <h3>Recent</h3>
          {recent.slice(0, 6).map((path) => (
            <Button
              key={path}
              icon={Clock}
              variant="quiet"
              title={path}
              onClick={() => attempt(() => openPaths([path]))}
            >
              <span className="truncate">
                {baseName(path)} <span className="muted">{folderOf(path)}</span>
              </span>
            </Button>
          ))}
        </section>
      )}
    </div>
  );
}
