import { ImageOff, Images, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { countOf } from '../../core/asf/units.js';
import { TRANSITIONS } from '../../core/codec/video-image/transitions.js';
import { CommandButton } from '../app/CommandButton.js';
import { moved, SortableList } from '../profiles/SortableList.js';
import { Button } from '../ui/Button.js';
import { EmptyState } from '../ui/EmptyState.js';
import { baseName } from '../ui/paths.js';
import { Split } from '../ui/Split.js';
import { FramingEditor } from './FramingEditor.js';
import { paint, usePhoto } from './photos.js';
import {
  editShow,
  isSlideshowUnsaved,
  removeSlide,
  selectedSlide,
  selectSlide,
  useSlideshow,
  type ListedSlide,
  type Show,
} from './slideshow-store.js';
import { SlideshowPreview } from './SlideshowPreview.js';
import { SlideshowSettings } from './SlideshowSettings.js';

function SlideRow({
  slide,
  isFirst,
  selected,
}: {
  slide: ListedSlide;
  isFirst: boolean;
  selected: boolean;
}): ReactNode {
  const { id, path, durationMs, transition } = slide;
  const { value: photo, error } = usePhoto(path, 'thumbnail');
  const entrance = isFirst ? '' : ` · ${transition ? TRANSITIONS[transition.name].label : 'Cut'}`;
  return (
    <>
      <button
        type="button"
        className="slide row spacer"
        aria-current={selected}
        title={error ?? path}
        onClick={() => selectSlide(id)}
      >
        {error ? (
          <ImageOff className="danger" role="img" aria-label="Cannot be read" />
        ) : (
          <canvas ref={(canvas) => photo && paint(canvas, photo)} />
        )}
        <span className="spacer">
          <span className="truncate">{baseName(path)}</span>
          <small className="truncate muted">
            {Number((durationMs / 1000).toFixed(1))} s{entrance}
          </small>
        </span>
      </button>
      <Button icon={X} iconOnly onClick={() => removeSlide(id)}>
        Remove slide
      </Button>
    </>
  );
}

function SlideList({ show: { slides }, slide }: { show: Show; slide: ListedSlide }): ReactNode {
  const items = slides.map((each, i) => ({
    id: each.id,
    name: baseName(each.path),
    selected: each === slide,
    content: <SlideRow slide={each} isFirst={i === 0} selected={each === slide} />,
  }));
  return (
    <div className="scroll slide-list">
      <SortableList
        label="Slides"
        items={items}
        onMove={(from, to) => editShow(() => ({ slides: moved(slides, from, to) }))}
      />
    </div>
  );
}

function Toolbar({ count }: { count: number }): ReactNode {
  const unsaved = useSlideshow(isSlideshowUnsaved);
  const path = useSlideshow((state) => state.path);
  const canUndo = useSlideshow((state) => state.past.length > 0);
  const canRedo = useSlideshow((state) => state.future.length > 0);
  return (
    <div className="toolbar">
      <CommandButton id="slideshow.addPhotos" />
      <CommandButton id="slideshow.new" iconOnly disabled={count === 0} />
      <CommandButton id="slideshow.open" iconOnly />
      <CommandButton id="slideshow.save" iconOnly disabled={!unsaved} />
      <CommandButton id="slideshow.undo" iconOnly disabled={!canUndo} />
      <CommandButton id="slideshow.redo" iconOnly disabled={!canRedo} />
      <span className="spacer truncate muted">
        {[path && baseName(path), count > 0 && countOf(count, 'slide'), unsaved && 'not saved']
          .filter(Boolean)
          .join(' · ')}
      </span>
      <CommandButton id="slideshow.render" variant="primary" disabled={count === 0} />
    </div>
  );
}

export function SlideshowTool(): ReactNode {
  const show = useSlideshow((state) => state.present);
  const slide = useSlideshow(selectedSlide);
  const stages = slide && (
    <Split
      id="slideshow-stages"
      direction="vertical"
      panes={[
        { id: 'framing', content: <FramingEditor slide={slide} show={show} /> },
        { id: 'preview', size: '48%', content: <SlideshowPreview show={show} /> },
      ]}
    />
  );
  return (
    <>
      <Toolbar count={show.slides.length} />
      {slide ? (
        <Split
          id="slideshow"
          panes={[
            { id: 'slides', size: '23%', minSize: 220, content: <SlideList show={show} slide={slide} /> },
            { id: 'stages', minSize: 320, content: stages },
            { id: 'settings', size: '26%', minSize: 290, content: <SlideshowSettings show={show} slide={slide} /> },
          ]}
        />
      ) : (
        <EmptyState
          icon={Images}
          title="Make a film of your photos"
          actions={
            <CommandButton id="slideshow.addPhotos" variant="primary">
              Choose photos
            </CommandButton>
          }
        >
          Put them in order, frame where each starts and ends, pick transitions and add sound.
        </EmptyState>
      )}
    </>
  );
}
