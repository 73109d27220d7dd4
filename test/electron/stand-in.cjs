// Plays Electron for the built main and preload bundles. It refuses what Electron refuses, because that goes unseen.
const { fork } = require('node:child_process');
const { EventEmitter } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const vm = require('node:vm');

const MENU_ROLES =
  /^(appMenu|windowMenu|help|close|quit|cut|copy|paste|selectAll|resetZoom|zoomIn|zoomOut|togglefullscreen)$/;
const ACCELERATOR =
  /^((CmdOrCtrl|Shift|Alt)\+)+([A-Z0-9]|F\d\d?|Left|Right|Up|Down|Home|End|Enter|Space|Delete|Backspace|Plus|[-=,./[\]])$/;

function check(condition, rule) {
  if (!condition) throw new Error(`Electron would refuse this: ${rule}`);
}

function checkMenu(items) {
  for (const { role, accelerator, submenu } of items) {
    check(!role || MENU_ROLES.test(role), `the role ${role}`);
    check(!accelerator || ACCELERATOR.test(accelerator), `the accelerator ${accelerator}`);
    if (submenu) checkMenu(submenu);
  }
}

/** A sandboxed preload gets no Node, and of Electron only these. */
function runPreload(script, webContents, ipcMain) {
  const exposed = {};
  const ipcRenderer = new EventEmitter();
  ipcRenderer.send = (channel, ...args) => {
    const event = { sender: webContents, senderFrame: webContents.mainFrame };
    setImmediate((copy) => ipcMain.emit(channel, event, ...copy), structuredClone(args));
  };
  webContents.send = (channel, ...args) =>
    setImmediate((copy) => ipcRenderer.emit(channel, {}, ...copy), structuredClone(args));
  const contextBridge = { exposeInMainWorld: (name, api) => (exposed[name] = Object.freeze({ ...api })) };
  const load = (name) => {
    check(name === 'electron', `a sandboxed preload cannot require ${name}`);
    return { contextBridge, ipcRenderer, webUtils: { getPathForFile: (file) => file.onDisk } };
  };
  vm.runInNewContext(fs.readFileSync(script, 'utf8'), { require: load, exports: {} });
  return exposed;
}

function createElectron({ hasLock = true } = {}) {
  let isReady = false;
  let becomeReady;
  const ready = new Promise((resolve) => (becomeReady = resolve));
  const seen = { windows: [], handlers: {}, schemes: [], children: [], opened: [], questions: [], answer: 0 };
  const beforeReady =
    (name, work) =>
    (...args) => (check(!isReady, `${name} after ready`), work?.(...args));
  const afterReady =
    (name, work) =>
    (...args) => (check(isReady, `${name} before ready`), work?.(...args));

  const app = Object.assign(new EventEmitter(), {
    whenReady: () => ready,
    setPath: beforeReady('setPath', (_name, folder) => check(fs.existsSync(folder), 'a path that does not exist')),
    requestSingleInstanceLock: () => hasLock,
    addRecentDocument() {},
    quit: () => (seen.quit = true),
    exit: () => app.emit('exited'),
  });
  const ipcMain = new EventEmitter();

  class BrowserWindow extends EventEmitter {
    static getAllWindows = () => seen.windows;
    constructor(options) {
      super();
      check(isReady, 'a window before ready');
      check(path.isAbsolute(options.webPreferences.preload), 'a relative preload');
      check(fs.existsSync(options.icon), 'a missing icon');
      this.options = options;
      this.webContents = Object.assign(new EventEmitter(), {
        setWindowOpenHandler: (handler) => (this.onOpen = handler),
      });
      seen.windows.push(this);
    }
    async loadURL(url) {
      const scheme = new URL(url).protocol.slice(0, -1);
      check(
        seen.schemes.some((each) => each.scheme === scheme && each.privileges.standard),
        'a scheme that is not standard',
      );
      this.fetch = (relative) => seen.handlers[scheme](new Request(new URL(relative, url)));
      this.webContents.mainFrame = { url, parent: null, detached: false };
      this.page = runPreload(this.options.webPreferences.preload, this.webContents, ipcMain);
    }
    getNormalBounds = () => ({ x: 40, y: 50, width: 1100, height: 700 });
    isMaximized = () => false;
    isMinimized = () => false;
    focus() {}
  }

  const electron = {
    app,
    ipcMain,
    BrowserWindow,
    nativeTheme: { shouldUseDarkColors: false },
    screen: { getAllDisplays: afterReady('screen', () => [{ workArea: { x: 0, y: 0, width: 1920, height: 1080 } }]) },
    protocol: {
      registerSchemesAsPrivileged: beforeReady('registerSchemesAsPrivileged', (list) => seen.schemes.push(...list)),
      handle: afterReady('protocol.handle', (scheme, handler) => (seen.handlers[scheme] = handler)),
    },
    session: {
      get defaultSession() {
        check(isReady, 'session before ready');
        return {
          setPermissionRequestHandler: (handler) => (seen.askPermission = handler),
          setPermissionCheckHandler() {},
        };
      },
    },
    Menu: {
      buildFromTemplate(template) {
        check(
          template.every((item) => item.submenu || /Menu$/.test(item.role)),
          'a top-level item that is no submenu',
        );
        checkMenu(template);
        return template;
      },
      setApplicationMenu: afterReady('setApplicationMenu', (menu) => (seen.menu = menu)),
    },
    dialog: {
      showOpenDialog: async (_window, { properties }) => ({ canceled: false, filePaths: [`/chosen/${properties[0]}`] }),
      showMessageBoxSync: (_window, { message }) => (seen.questions.push(message), seen.answer),
    },
    shell: { openExternal: async (url) => void seen.opened.push(url) },
    utilityProcess: {
      fork: afterReady('utilityProcess.fork', (script, args) => {
        const execArgv = ['--require', path.join(__dirname, 'utility-port.cjs')];
        const child = fork(script, args, { serialization: 'advanced', execArgv });
        seen.children.push(child);
        return Object.assign(child, { postMessage: (message) => child.send(message, () => {}) });
      }),
    },
  };
  return { electron, seen, start: () => ((isReady = true), becomeReady()) };
}

module.exports = { createElectron };
