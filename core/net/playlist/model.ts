export const MAX_PLAYLIST_BYTES = 4 * 2 ** 20;

/** A marker by its name, or by its number from 1. */
export type MarkerReference = string | number;

export interface PlaylistSpan {
  startMs?: number;
  durationMs?: number;
  startMarker?: MarkerReference;
  endMarker?: MarkerReference;
}

export interface PlaylistReference extends PlaylistSpan {
  /** As written, behind any BASE. It may be relative to the playlist. */
  href: string;
}

export interface PlaylistDescription {
  title?: string;
  author?: string;
  copyright?: string;
  abstract?: string;
  params: [name: string, value: string][];
  logUrls: string[];
}

export interface PlaylistEntry extends PlaylistDescription {
  /** The same content in several places; the first that opens is played. Any of them may be another playlist. */
  references: PlaylistReference[];
  /** How often the entry is repeated after its first play; `forever` where no count is given. */
  repeats?: number | 'forever';
}

export interface Playlist extends PlaylistDescription {
  entries: PlaylistEntry[];
  /** What was guessed or left out. */
  warnings: string[];
}
