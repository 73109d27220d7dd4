import { contextBridge, ipcRenderer, webUtils } from 'electron';
import { CONNECT_CHANNEL, MESSAGE_CHANNEL, type Bridge } from './api/rpc/bridge.js';

const bridge: Bridge = {
  post: (message) => ipcRenderer.send(MESSAGE_CHANNEL, message),
  listen(onMessage) {
    // The IPC event stays on this side: it would hand the page ipcRenderer itself.
    ipcRenderer.on(MESSAGE_CHANNEL, (_event, message: unknown) => onMessage(message));
    // Not sooner: main admits a frame by its address, which it is sure to know once the page's script runs.
    ipcRenderer.send(CONNECT_CHANNEL);
  },
  pathOf: (file) => webUtils.getPathForFile(file),
};

contextBridge.exposeInMainWorld('asfwBridge', bridge);
