import { create } from 'zustand';
import { showInspectorTab } from '../files/store.js';

export const useStructure = create<{ wantedOffset?: number }>(() => ({}));

/** Shows the Structure tab with the innermost object that holds a byte of the file selected. */
export function revealOffset(offset: number): void {
  useStructure.setState({ wantedOffset: offset });
  showInspectorTab('structure');
}
