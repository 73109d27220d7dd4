// The only user of ipcMain. It admits the top frame of our own page, and nothing else.
import { EventEmitter } from 'node:events';
import { ipcMain, type IpcMainEvent, type WebContents } from 'electron';
import type { Host } from '../api/host.js';
import { CONNECT_CHANNEL, MESSAGE_CHANNEL } from '../api/rpc/bridge.js';

export const PAGE_SCHEME = 'app';
export const PAGE_URL = `${PAGE_SCHEME}://asfw/`;

function isOurPage({ senderFrame }: IpcMainEvent): boolean {
  return !!senderFrame && !senderFrame.detached && senderFrame.parent === null && senderFrame.url.startsWith(PAGE_URL);
}

export function serveOverIpc(host: Host): void {
  const pages = new Map<WebContents, EventEmitter>();

  ipcMain.on(CONNECT_CHANNEL, (event) => {
    if (!isOurPage(event)) return;
    const { sender } = event;
    pages.get(sender)?.emit('close');
    const page = new EventEmitter();
    const close = (): void => void page.emit('close');
    pages.set(sender, page);
    sender.once('destroyed', close).once('render-process-gone', close);
    page.once('close', () => {
      pages.delete(sender);
      sender.off('destroyed', close).off('render-process-gone', close);
    });
    host.connect({
      post: (message) => pages.get(sender) === page && sender.send(MESSAGE_CHANNEL, message),
      listen: (onMessage, onClose) => page.on('message', onMessage).once('close', onClose),
    });
  });

  ipcMain.on(MESSAGE_CHANNEL, (event, message: unknown) => {
    if (isOurPage(event)) pages.get(event.sender)?.emit('message', message);
  });
}
