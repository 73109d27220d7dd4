import * as Tabs from '@radix-ui/react-tabs';
import { Clapperboard, FilePlus2, Film, FolderOpen, ImagePlus, Images, Redo2, Save, Undo2 } from 'lucide-react';
import type { DragEvent, ReactNode } from 'react';
import { bridge } from '../api.js';
import type { Command, Contribution } from '../app/contributions.js';
import { selectedPaths } from '../files/store.js';
import { choosePaths, IMAGE_EXTENSIONS } from '../ui/choose.js';
import { attempt } from '../ui/toasts.js';
import './create.css';
import {
  addInputs,
  chooseInputs,
  currentProposal,
  isReady,
  setSources,
  showTool,
  startEncoding,
  useCreate,
} from './encode-store.js';
import { EncodeTool } from './EncodeTool.js';
import {
  addPhotos,
  isSlideshowUnsaved,
  newSlideshow,
  openSlideshow,
  renderShow,
  saveShow,
  travelShow,
  useSlideshow,
} from './slideshow-store.js';
import { togglePreview } from './SlideshowPreview.js';
import { SlideshowTool } from './SlideshowTool.js';

function CreateView(): ReactNode {
  const tool = useCreate((state) => state.tool);
  const drop = (event: DragEvent): void => {
    const paths = [...event.dataTransfer.files].flatMap((file) => bridge?.pathOf(file) || []);
    if (paths.length === 0) return;
    event.preventDefault();
    attempt(() => (tool === 'encode' ? addInputs : addPhotos)(paths));
  };
  return (
    <Tabs.Root
      className="pane"
      value={tool}
      onValueChange={(value) => useCreate.setState({ tool: value })}
      onDrop={drop}
    >
      <Tabs.List className="tabs" aria-label="Tools">
        <Tabs.Trigger value="encode">
          <Clapperboard size={15} aria-hidden /> Encode
        </Tabs.Trigger>
        <Tabs.Trigger value="slideshow">
          <Images size={15} aria-hidden /> Slideshow
        </Tabs.Trigger>
      </Tabs.List>
      <Tabs.Content value="encode" className="pane" tabIndex={-1}>
        <EncodeTool />
      </Tabs.Content>
      <Tabs.Content value="slideshow" className="pane" tabIndex={-1}>
        <SlideshowTool />
      </Tabs.Content>
    </Tabs.Root>
  );
}

/** The two tools share keys, so a command works only while its own is shown. */
function ofTool(tool: string, group: string, commands: Omit<Command, 'group'>[]): Command[] {
  return commands.map((command) => ({
    ...command,
    view: 'create',
    group,
    enabled: () => useCreate.getState().tool === tool && (command.enabled?.() ?? true),
  }));
}

const hasSlides = (): boolean => useSlideshow.getState().present.slides.length > 0;

export default {
  views: [{ id: 'create', label: 'Create', order: 30, icon: Clapperboard, component: CreateView }],
  unsavedWork: [() => isSlideshowUnsaved()],
  commands: [
    ...ofTool('encode', 'Encode', [
      {
        id: 'create.addInputs',
        label: 'Add inputs…',
        keys: ['Mod+I'],
        icon: FilePlus2,
        run: async () => addInputs(await chooseInputs()),
      },
      {
        id: 'create.encode',
        label: 'Encode…',
        keys: ['Mod+E'],
        icon: Clapperboard,
        enabled: () => isReady(currentProposal()),
        run: startEncoding,
      },
    ]),
    ...ofTool('slideshow', 'Slideshow', [
      {
        id: 'slideshow.addPhotos',
        label: 'Add photos…',
        keys: ['Mod+I'],
        icon: ImagePlus,
        run: async () =>
          addPhotos(await choosePaths({ kind: 'files', title: 'Add photos', extensions: IMAGE_EXTENSIONS })),
      },
      { id: 'slideshow.new', label: 'New slideshow', icon: FilePlus2, run: newSlideshow },
      { id: 'slideshow.open', label: 'Open a slideshow…', icon: FolderOpen, run: openSlideshow },
      {
        id: 'slideshow.save',
        label: 'Save the slideshow',
        keys: ['Mod+S'],
        icon: Save,
        enabled: hasSlides,
        run: saveShow,
      },
      { id: 'slideshow.undo', label: 'Undo', keys: ['Mod+Z'], icon: Undo2, run: () => travelShow('undo') },
      {
        id: 'slideshow.redo',
        label: 'Redo',
        keys: ['Mod+Shift+Z', 'Mod+Y'],
        icon: Redo2,
        run: () => travelShow('redo'),
      },
      {
        id: 'slideshow.play',
        label: 'Play or pause the preview',
        keys: ['Space'],
        enabled: hasSlides,
        run: togglePreview,
      },
      { id: 'slideshow.render', label: 'Render…', keys: ['Mod+E'], icon: Film, enabled: hasSlides, run: renderShow },
    ]),
    {
      id: 'create.fromFiles',
      label: 'Encode with a profile…',
      menu: 'Tools',
      group: 'Encoding',
      view: 'files',
      icon: Clapperboard,
      enabled: () => selectedPaths().length > 0,
      async run() {
        setSources([]);
        showTool('encode');
        await addInputs(selectedPaths());
      },
    },
  ],
} satisfies Contribution;
