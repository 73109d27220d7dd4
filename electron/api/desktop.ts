// What Electron adds to the api. The browser host has none of it, and the page brings its own stand-ins.

export interface ChooseOptions {
  kind: 'file' | 'files' | 'folder' | 'save';
  title: string;
  /** A folder to start in or, for `save`, the suggested file. */
  defaultPath?: string;
  /** Without dots. Other files can still be chosen. */
  extensions?: string[];
}

export interface MenuCommand {
  id: string;
  label: string;
  menu: string;
  /** Commands with another group than the one before get a separator. */
  group?: string;
  /** As the page writes it, such as `Mod+Shift+Z`. */
  keys?: string;
  enabled: boolean;
}

export interface Desktop {
  /** Empty when the user cancels. */
  choose(options: ChooseOptions): Promise<string[]>;
  setMenu(commands: MenuCommand[], recent: string[]): void;
  addRecentDocument(path: string): void;
  showInFolder(path: string): void;
  openExternal(url: string): Promise<void>;
}
