// What a feature's contribution.tsx adds to the window.
import type { LucideIcon } from 'lucide-react';
import type { ComponentType } from 'react';
import type { OpenDocument } from '../editor/documents.js';
import type { Viewport } from '../timeline/viewport.js';

export interface DocumentProps {
  document: OpenDocument;
}

export interface LaneProps extends DocumentProps {
  viewport: Viewport;
}

interface Placed {
  id: string;
  label: string;
  /** Lower comes first. */
  order: number;
}

export interface Command {
  id: string;
  label: string;
  /** Where the native menu has it. `Tools` commands also appear beside the file table. */
  menu?: 'File' | 'Edit' | 'View' | 'Play' | 'Tools' | 'Help';
  /** Heads its part of the shortcut sheet, and sets it apart in its menu. */
  group: string;
  /** Such as `Mod+S`, `Shift+ArrowLeft`, `Space` or `M`; the first is the one shown. Mod is Ctrl, or Cmd on macOS. */
  keys?: string[];
  /** Works only in this view. */
  view?: string;
  icon?: LucideIcon;
  enabled?(): boolean;
  /** A rejection is shown to the user. */
  run(): unknown;
}

interface Slots {
  /** Stays mounted, hidden, once it has been shown. */
  views: Placed & { icon: LucideIcon; component: ComponentType };
  /** For one file; `several` is shown for a multiple selection. */
  inspectorTabs: Placed & {
    component: ComponentType<DocumentProps>;
    several?: ComponentType<{ documents: OpenDocument[] }>;
    count?(document: OpenDocument): number;
  };
  /** Fills the pane above the timeline. */
  previews: ComponentType<DocumentProps>;
  /** Leads the timeline's toolbar, in place of its plain time display. */
  transports: ComponentType<DocumentProps>;
  timelineTools: ComponentType<DocumentProps>;
  lanes: Placed & { height: number; shows?(document: OpenDocument): boolean; component: ComponentType<LaneProps> };
  /** Follows the list on the Streams tab. */
  streamPanels: ComponentType<DocumentProps>;
  /** At the right of the top bar. */
  statusItems: ComponentType;
  commands: Command;
  /** True makes closing the window ask first. */
  unsavedWork: () => boolean;
  /** Runs once, when settings have loaded. */
  starters: () => unknown;
}

export type Contribution = { [Slot in keyof Slots]?: Slots[Slot][] };

let registered: Contribution[] = [];

export function register(contributions: Contribution[]): void {
  registered = contributions;
}

export function contributed<Slot extends keyof Slots>(slot: Slot): Slots[Slot][] {
  const orderOf = (item: Slots[Slot]): number => ('order' in item ? Number(item.order) : 0);
  return registered.flatMap((each): Slots[Slot][] => each[slot] ?? []).sort((a, b) => orderOf(a) - orderOf(b));
}
