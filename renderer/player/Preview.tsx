import { useEffect, useMemo, type ReactNode } from 'react';
import { useStore } from 'zustand';
import { picturesOf } from '../../core/edit/cover-art.js';
import { readFieldTexts } from '../../core/edit/fields.js';
import { CommandButton } from '../app/CommandButton.js';
import type { DocumentProps } from '../app/contributions.js';
import { useTimeline } from '../timeline/store.js';
import { useImageUrl } from '../ui/useImageUrl.js';
import { useAnalysis } from './analysis.js';
import { captionsIn } from './captions.js';
import { CaptionsButton, StreamSelects, Volume } from './controls.js';
import { editorPlayer as player, pathOf } from './editor-player.js';
import { Screen } from './Screen.js';

const FRONT_COVER = 3;

export function Preview({ document }: DocumentProps): ReactNode {
  const { path, revision, contents } = document;
  useEffect(() => () => player.close(), [path]);
  useEffect(() => {
    const timeline = useTimeline.getState();
    if (pathOf(player.state) === path) return void player.load();
    player.open({ path });
    if (timeline.path === path) player.seek(timeline.playheadMs);
  }, [path, revision]);

  // Captions follow the edits that are not saved yet.
  const streamed = useAnalysis((state) => state.survey?.scripts);
  const captions = useMemo(() => captionsIn(contents.scripts, streamed ?? []), [contents.scripts, streamed]);
  const cover = useMemo(() => {
    const pictures = picturesOf(contents.attributes);
    return (pictures.find((each) => each.pictureType === FRONT_COVER) ?? pictures[0])?.image;
  }, [contents.attributes]);
  const { title, artist } = readFieldTexts(contents.attributes);
  const imageUrl = useImageUrl(cover);
  const [hasVideo, hasPicture] = [
    useStore(player.store, (state) => state.video !== undefined),
    useStore(player.store, (state) => !!state.picture),
  ];

  return (
    <div className="pane player">
      <Screen player={player} captions={captions} poster={{ title, subtitle: artist, imageUrl }} />
      <div className="toolbar bottom player-bar">
        <Volume player={player} />
        <span className="spacer" />
        <StreamSelects player={player} />
        {captions.length > 0 && <CaptionsButton player={player} />}
        {hasVideo && <CommandButton id="player.saveFrame" iconOnly disabled={!hasPicture} />}
      </div>
    </div>
  );
}
