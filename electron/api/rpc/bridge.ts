/** What the preload exposes to the page as `window.asfwBridge`. */
export interface Bridge {
  post(message: unknown): void;
  /** Called once, before the first `post`. */
  listen(onMessage: (message: unknown) => void): void;
  /** The path of a dropped `File`; empty for one that is not on disk. */
  pathOf(file: File): string;
}

export const MESSAGE_CHANNEL = 'asfw:message';
/** Sent once by each page that loads, so that the calls of the page before it end. */
export const CONNECT_CHANNEL = 'asfw:connect';
