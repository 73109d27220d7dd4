import { ArrowLeftRight, Music, X } from 'lucide-react';
import { useCallback, type ReactNode } from 'react';
import { formatDuration } from '../../core/asf/time.js';
import {
  DEFAULT_TRANSITION,
  fitSlides,
  SLIDESHOW_LIMITS,
  WHOLE_PHOTO,
  type SlideTransition,
} from '../../core/codec/video-image/slideshow.js';
import { TRANSITION_NAMES, TRANSITIONS, type TransitionName } from '../../core/codec/video-image/transitions.js';
import { Choice, NumberField } from '../profiles/fields.js';
import { Button } from '../ui/Button.js';
import { choosePath } from '../ui/choose.js';
import { Field } from '../ui/Field.js';
import { Notice } from '../ui/Notice.js';
import { baseName } from '../ui/paths.js';
import { attempt } from '../ui/toasts.js';
import { useAsync } from '../ui/useAsync.js';
import { MEDIA_EXTENSIONS } from './api.js';
import { QueuedJobs } from './QueuedJobs.js';
import { loadSound } from './slideshow-sound.js';
import { editShow, editSlide, selectSlide, useSlideshow, type ListedSlide, type Show } from './slideshow-store.js';

const SIZES = ['1920×1080', '1280×720', '854×480', '1024×768', '640×480', '1080×1080', '720×1280'];
const FRAME_RATES = [15, 24, 25, 30, 50, 60];
const QUALITIES = [
  [100, 'Best'],
  [85, 'High'],
  [65, 'Medium'],
  [40, 'Small file'],
] as const;

function TransitionFields({ slide: { id, transition } }: { slide: ListedSlide }): ReactNode {
  const set = (changed: SlideTransition | undefined, mergeKey?: string): void => {
    editSlide(id, { transition: changed }, mergeKey);
    selectSlide(id);
  };
  const directions = transition && TRANSITIONS[transition.name].directions;
  return (
    <>
      <Choice<TransitionName | 'cut'>
        label="Transition"
        value={transition?.name ?? 'cut'}
        options={[['cut', 'Cut'], ...TRANSITION_NAMES.map((name) => [name, TRANSITIONS[name].label] as const)]}
        onChange={(name) =>
          set(name === 'cut' ? undefined : { name, durationMs: (transition ?? DEFAULT_TRANSITION).durationMs })
        }
      />
      {transition && (
        <NumberField
          label="Transition time (s)"
          value={transition.durationMs}
          range={[100, 60_000]}
          scale={1000}
          onChange={(durationMs) => set({ ...transition, durationMs })}
        />
      )}
      {directions && (
        <Choice
          label="Direction"
          value={transition.direction ?? 0}
          options={directions.map((label, i) => [i, label])}
          onChange={(direction) => set({ ...transition, direction })}
        />
      )}
      {transition?.name === 'fade-to-color' && (
        <Field label="Colour">
          <input
            type="color"
            value={transition.colour ?? '#000000'}
            onChange={({ target }) => set({ ...transition, colour: target.value }, `colour ${id}`)}
          />
        </Field>
      )}
    </>
  );
}

function SlideFields({ slide, isFirst }: { slide: ListedSlide; isFirst: boolean }): ReactNode {
  const { id, start, end, durationMs, transition } = slide;
  const applyToAll = (): void =>
    editShow(({ slides }) => ({
      slides: slides.map((each) => ({ ...each, durationMs, ...(!isFirst && { transition }) })),
    }));
  return (
    <div className="field">
      <h3>This slide</h3>
      <div className="form-grid two">
        <NumberField
          label="Shown for (s)"
          value={durationMs}
          range={SLIDESHOW_LIMITS.durationMs}
          scale={1000}
          onChange={(value) => editSlide(id, { durationMs: value })}
        />
        {!isFirst && <TransitionFields slide={slide} />}
      </div>
      <div className="ticks">
        <Button icon={ArrowLeftRight} onClick={() => editSlide(id, { start: end, end: start })}>
          Reverse
        </Button>
        <Button
          title="Show the whole photo, without pan or zoom"
          onClick={() => editSlide(id, { start: WHOLE_PHOTO, end: WHOLE_PHOTO })}
        >
          Hold still
        </Button>
        <Button title="Give every slide this time and transition" onClick={applyToAll}>
          Apply to all
        </Button>
      </div>
    </div>
  );
}

async function chooseSound(): Promise<void> {
  const audio = await choosePath({ kind: 'file', title: 'Choose the sound', extensions: MEDIA_EXTENSIONS });
  if (!audio) return;
  await loadSound(audio);
  editShow(() => ({ audio }));
}

function Sound({ path }: { path: string }): ReactNode {
  const { value: sound, error } = useAsync(useCallback(() => loadSound(path), [path]));
  return (
    <>
      <div className="row">
        <Music size={15} className="muted" aria-hidden />
        <span className="spacer truncate" title={path}>
          {baseName(path)}
        </span>
        {sound && <span className="muted numeric">{formatDuration(sound.durationMs)}</span>}
        <Button icon={X} iconOnly onClick={() => editShow(() => ({ audio: undefined }))}>
          Remove the sound
        </Button>
      </div>
      {error && <Notice tone="error">{error}</Notice>}
      {sound && (
        <Button onClick={() => editShow(({ slides }) => ({ slides: fitSlides(slides, sound.durationMs) }))}>
          Fit the slides to the sound
        </Button>
      )}
    </>
  );
}

export function SlideshowSettings({ show, slide }: { show: Show; slide: ListedSlide }): ReactNode {
  const quality = useSlideshow((state) => state.quality);
  const resize = (size: string): void => {
    const [width, height] = size.split('×').map(Number);
    editShow(() => ({ width, height }));
  };
  return (
    <div className="scroll padded stack designer">
      <SlideFields key={slide.id} slide={slide} isFirst={slide === show.slides[0]} />
      <div className="field">
        <h3>Sound</h3>
        {show.audio ? (
          <Sound path={show.audio} />
        ) : (
          <Button icon={Music} onClick={() => attempt(chooseSound)}>
            Add sound
          </Button>
        )}
      </div>
      <div className="field">
        <h3>Film, as Windows Media Video 8</h3>
        <div className="form-grid two">
          <Choice
            label="Size"
            value={`${show.width}×${show.height}`}
            options={SIZES.map((size) => [size, size])}
            onChange={resize}
          />
          <Choice
            label="Frame rate"
            value={show.frameRate}
            options={FRAME_RATES.map((rate) => [rate, `${rate} fps`])}
            onChange={(frameRate) => editShow(() => ({ frameRate }))}
          />
          <Choice<number>
            label="Quality"
            value={quality}
            options={QUALITIES}
            onChange={(value) => useSlideshow.setState({ quality: value })}
          />
        </div>
      </div>
      <QueuedJobs />
    </div>
  );
}
