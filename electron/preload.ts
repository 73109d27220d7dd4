import { contextBridge, ipcRenderer, webUtils } from 'electron';
import { CONNECT_CHANNEL, MESSAGE_CHANNEL, type Bridge } from './api/rpc/bridge.js';

const bridge: Bridge = {
  post: (message) => ipcRenderer.send(MESSAGE_CHANNEL, message),
  // The IPC event stays on this side: it would hand the page ipcRenderer itself.
  listen: (onMessage) => void ipcRenderer.on(MESSAGE_CHANNEL, (_event, message: unknown) => onMessage(message)),
  pathOf: (file) => webUtils.getPathForFile(file),
};

ipcRenderer.send(CONNECT_CHANNEL);
contextBridge.exposeInMainWorld('asfwBridge', bridge);
