// The slideshow that is being made.
import { create } from 'zustand';
import {
  DEFAULT_FRAME,
  DEFAULT_SLIDE_MS,
  DEFAULT_TRANSITION,
  defaultMotion,
  slideTimes,
  type Slide,
  type Slideshow,
} from '../../core/codec/video-image/slideshow.js';
import type slideshows from '../../electron/api/main/slideshows.js';
import { connect } from '../api.js';
import { startHistory, travelled, withChange, type History } from '../profiles/history.js';
import { choosePath } from '../ui/choose.js';
import { askToConfirm } from '../ui/Dialog.js';
import { baseName, withSuffix } from '../ui/paths.js';
import { showError, toast } from '../ui/toasts.js';
import { createApi, queueCreation } from './api.js';
import { loadPhoto } from './photos.js';

/** One photo may be there twice, so a slide needs an identity of its own. */
export type ListedSlide = Slide & { id: number };
export type Show = Omit<Slideshow, 'slides'> & { slides: ListedSlide[] };

interface SlideshowState extends History<Show> {
  saved: Show;
  path?: string;
  selected?: number;
  quality: number;
  /** Of the preview. */
  timeMs: number;
  playing: boolean;
}

const projects = connect<typeof slideshows>('main/slideshows');
const EMPTY: Show = { ...DEFAULT_FRAME, slides: [] };
let lastId = 0;

export const useSlideshow = create<SlideshowState>(() => ({
  ...startHistory(EMPTY),
  saved: EMPTY,
  quality: 85,
  timeMs: 0,
  playing: false,
}));

export function selectedSlide({ present, selected } = useSlideshow.getState()): ListedSlide | undefined {
  return present.slides.find(({ id }) => id === selected) ?? present.slides[0];
}

export function isSlideshowUnsaved({ present, saved } = useSlideshow.getState()): boolean {
  return present !== saved && present.slides.length > 0;
}

export function editShow(change: (show: Show) => Partial<Show>, mergeKey?: string): void {
  useSlideshow.setState((state) => withChange(state, { ...state.present, ...change(state.present) }, mergeKey));
}

export function editSlide(id: number, change: Partial<Slide>, mergeKey?: string): void {
  editShow(
    ({ slides }) => ({ slides: slides.map((slide) => (slide.id === id ? { ...slide, ...change } : slide)) }),
    mergeKey,
  );
}

export function travelShow(direction: 'undo' | 'redo'): void {
  useSlideshow.setState((state) => ({ ...travelled(state, direction), mergeKey: undefined }));
}

/** The preview goes to the middle of the slide's transition, where a change to it shows. */
export function selectSlide(id: number): void {
  const { slides } = useSlideshow.getState().present;
  const index = slides.findIndex((slide) => slide.id === id);
  const { transition, durationMs } = slides[index]!;
  const intoMs = index > 0 && transition ? Math.min(transition.durationMs, durationMs) / 2 : 0;
  useSlideshow.setState({ selected: id, timeMs: slideTimes(slides)[index]! + intoMs, playing: false });
}

export async function addPhotos(paths: readonly string[]): Promise<void> {
  const batch = `add ${lastId}`;
  for (const path of paths) {
    const photo = await loadPhoto(path, 'thumbnail').catch(showError);
    if (!photo) continue;
    const timing = { durationMs: DEFAULT_SLIDE_MS, transition: DEFAULT_TRANSITION };
    editShow(
      (show) => ({
        slides: [...show.slides, { id: ++lastId, path, ...timing, ...defaultMotion(show.slides.length, photo, show) }],
      }),
      batch,
    );
  }
}

export function removeSlide(id: number): void {
  const { slides } = useSlideshow.getState().present;
  const index = slides.findIndex((slide) => slide.id === id);
  editShow(() => ({ slides: slides.toSpliced(index, 1) }));
  const neighbour = slides[index + 1] ?? slides[index - 1];
  if (neighbour) selectSlide(neighbour.id);
}

async function replaceShow(show: Show, path?: string): Promise<void> {
  const question = {
    title: 'Discard this slideshow?',
    message: 'It has changes that are not saved.',
    action: 'Discard',
    danger: true,
  };
  if (isSlideshowUnsaved() && !(await askToConfirm(question))) return;
  useSlideshow.setState({ ...startHistory(show), saved: show, path, selected: undefined, timeMs: 0, playing: false });
}

export const newSlideshow = (): Promise<void> => replaceShow(EMPTY);

export async function openSlideshow(): Promise<void> {
  const path = await choosePath({ kind: 'file', title: 'Open a slideshow', extensions: ['json'] });
  if (!path) return;
  const show = await projects.call('read', path);
  await replaceShow({ ...show, slides: show.slides.map((slide) => ({ ...slide, id: ++lastId })) }, path);
}

export async function saveShow(): Promise<void> {
  const { present, path: own } = useSlideshow.getState();
  const path =
    own ??
    (await choosePath({
      kind: 'save',
      title: 'Save the slideshow',
      defaultPath: 'Slideshow.json',
      extensions: ['json'],
    }));
  if (!path) return;
  await projects.call('save', { show: present, path });
  useSlideshow.setState({ saved: present, path, mergeKey: undefined });
  toast(`Saved ${baseName(path)}`, 'success');
}

export async function renderShow(): Promise<void> {
  const { present: show, path, quality } = useSlideshow.getState();
  useSlideshow.setState({ playing: false });
  const defaultPath = path ? withSuffix(path, '.wmv') : 'Slideshow.wmv';
  const output = await choosePath({ kind: 'save', title: 'Save the film', defaultPath, extensions: ['wmv'] });
  if (output)
    queueCreation('Render', output, (signal) =>
      createApi.stream('renderSlideshow', { show, quality, output, force: true }, signal),
    );
}
